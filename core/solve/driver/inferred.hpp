#pragma once

#include "pwnn/solve.hpp"
#include "solve/driver/verdict.hpp"

namespace pwnn {

/// Maps all reals into the bounds, and 0 to the guess.
Expr bounded(const Inferred& inferred, const Expr& raw);

/// The raw value that lies `factor` times as far from the bound, or from zero, as the guess does.
double raw_for(const Inferred& inferred, double factor);
/// For each scalar, its relative change for a change of 1 in its raw weight.
std::vector<double> relative_slopes(const Problem& problem, std::span<const double> parameters);

/// Writes the problem's scalars into a verdict, and says which of them the measurements cannot tell apart.
/// `covariance` is empty, or that of the raw weights, which are the last parameters. If `is_singular`, only the
/// solver's damping keeps it finite.
void describe_scalars(const Problem& problem, std::span<const double> parameters, const Points& covariance,
                      bool is_singular, Verdict& verdict);

} // namespace pwnn
