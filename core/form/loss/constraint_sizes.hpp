#pragma once

#include "form/loss/scales.hpp"

namespace pwnn {

/// How far the unknowns of a constraint with integrals must move from their offsets to make up what it lacks there.
/// 0 if it lacks nothing, has no integral of their values, or only ties some fields to others.
double size_for_constraint(const Problem& problem, const Constraint& constraint, std::span<const double> offsets);

/// The volume, or the area of the parts, that an integral runs over. 1 for a mean or a point value.
double measure_of(const Functional& term, const Domain& domain);

} // namespace pwnn
