#pragma once

#include "io/interchange/graph.hpp"
#include "pwnn/network.hpp"

namespace pwnn::interchange {

/// From N × axes points to N × (fields, then scalars). Throws InputError for a model that tensors cannot express.
Program model_program(const Model& model);

} // namespace pwnn::interchange
