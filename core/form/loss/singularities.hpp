#pragma once

#include "pwnn/problem.hpp"

namespace pwnn {

/// Places where the solution is not smooth, as the domain and the conditions show them in advance: re-candidate
/// corners, corners of a rectangle where the boundary values jump, and initial values that jump, kink, or disagree
/// with the boundary.
struct Singularities {
  Vector inputs;   ///< Functions with the same singularities, which no smooth network can imitate.
  Expr weight = 1; ///< For the equations' residual: it vanishes where that is not square-integrable, and is 1 far away.
};

Singularities find_singularities(const Problem& problem, const Sampler& sampler);

} // namespace pwnn
