#pragma once

#include "pwnn/problem.hpp"

/// An integral, a mean or a point value in an equation is an unknown that is the same everywhere in space.
namespace pwnn {

/// The equation that keeps such a field from changing along an axis. It cannot reach from one piece of a domain to
/// another, so whoever makes rows must tie the pieces.
Equation uniform_along(const Expr& field, int axis, const Problem& problem, int unknown);
bool keeps_uniform(const Equation& equation);
/// The indices of those unknowns.
std::vector<int> uniform_fields(const Problem& problem);

} // namespace pwnn
