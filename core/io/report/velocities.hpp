#pragma once

#include "pwnn/problem.hpp"

#include <vector>

namespace pwnn::report {

/// The vectors of unknowns whose divergence is an equation, each as the unknown along each axis of space.
/// A density, a source and time derivatives may stand in that equation, as in dt(rho) + div(rho*U) = q.
std::vector<std::vector<int>> find_velocities(const Problem& problem);

} // namespace pwnn::report
