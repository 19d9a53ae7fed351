#pragma once

#include "pwnn/problem.hpp"

namespace pwnn {

/// Whether all residuals are linear in the fields and the inferred scalars together.
bool is_linear(const Problem& problem);

/// An easier problem, which is the problem itself for a `share` of 1 and is solved by `rest` as that tends to 0.
/// What drives the fields from `rest` is multiplied by the share, and each equation's terms of the highest order, if
/// that is at least two, are divided by it. That is load stepping and a higher viscosity at once.
Problem eased(const Problem& problem, double share, std::span<const double> rest);

} // namespace pwnn
