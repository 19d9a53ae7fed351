#pragma once

#include "model/geometry/solid.hpp"

namespace pwnn {

/// Of a plane shape. Slight bends, and the facets of a meshed curve, are left out.
std::vector<ReentrantCorner> find_reentrant_corners(const Solid& solid);

} // namespace pwnn
