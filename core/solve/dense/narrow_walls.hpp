#pragma once

#include "solve/dense/narrow_loads.hpp"

namespace pwnn {

/// What a network leaves unanswered in the narrow features of the conditions on the boundary.
NarrowLoad find_narrow_wall_load(const Training& training);

} // namespace pwnn
