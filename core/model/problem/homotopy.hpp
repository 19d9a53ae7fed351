#pragma once

#include "pwnn/problem.hpp"

namespace pwnn {

/// Whether all residuals are linear in the fields and the inferred scalars together.
bool is_linear(const Problem& problem);

/// Whether an equation of at least the second order is nonlinear in its highest derivatives, as Monge-Ampère's is.
bool is_fully_nonlinear(const Equation& equation);

/// An easier problem, which is the problem itself for a `share` of 1, and linear as that tends to 0.
///
/// Each equation's terms of the highest order are divided by the share, if that order is at least two: a higher
/// viscosity. Where that would leave something nonlinear, whatever drives the fields from `rest` is multiplied by the
/// share as well: a smaller load.
Problem relaxed(const Problem& problem, double share, std::span<const double> rest);

} // namespace pwnn
