#pragma once

#include "pwnn/network.hpp"

#include <string>

namespace pwnn::interchange {

/// The bytes of an ONNX file from `points`, N × axes, to `values`, N × (fields, then scalars), in float64.
/// Throws InputError for a model that it cannot hold.
std::string to_onnx(const Model& model);

} // namespace pwnn::interchange
