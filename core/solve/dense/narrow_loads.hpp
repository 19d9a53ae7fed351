#pragma once

#include "model/geometry/surface_element.hpp"
#include "solve/dense/training.hpp"

namespace pwnn {

/// What a network leaves unanswered in the narrow features of the equations and the initial values, which sample
/// points may all miss.
struct NarrowLoad {
  /// The residual's integral over them, as a share of that of the equation's terms. It is about the relative error.
  double share = 0;
  ResidualCheck check = {};
};

/// The narrow boxes, and the narrow places where wider ones cross, as those of |x| < a and |y| < b do.
std::vector<Bounds> narrow_boxes(const Expr& residual, const Bounds& bounds);
/// Points of the domain in the narrow boxes, weighted by their shares of the bounds.
WeightedPoints points_in_features(const Expr& residual, const Bounds& bounds, const Setup& setup);
/// The load that a rule shows. For a condition, `wall` has points all over its part of the boundary.
NarrowLoad load_on(const Training& training, const Equation& equation, const WeightedPoints& rule,
                   const Points* wall = nullptr);

/// The greatest among the equations.
NarrowLoad find_narrow_load(const Training& training);

} // namespace pwnn
