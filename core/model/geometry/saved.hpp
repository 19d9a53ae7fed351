#pragma once

#include "pwnn/expr.hpp"

#include <memory>

namespace pwnn {

/// Rebuilds a mesh region's indicator. Null for another type. Throws InputError on inconsistent data.
std::shared_ptr<const ExternalFunction> load_geometry_function(const SavedFunction& saved);

} // namespace pwnn
