#pragma once

#include "solve/dense/training.hpp"

namespace pwnn {

/// What a network leaves unanswered in the narrow features of the equations and the initial values, which sample
/// points may all miss.
struct NarrowLoad {
  /// The residual's integral over them, as a share of that of the equation's terms. It is about the relative error.
  double share = 0;
  ResidualCheck check = {};
};

/// The greatest among the equations.
NarrowLoad find_narrow_load(const Training& training);

} // namespace pwnn
