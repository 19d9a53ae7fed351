#pragma once

#include "pwnn/solve.hpp"

namespace pwnn {

/// Maps all reals into the bounds, and 0 to the guess.
Expr bounded(const Inferred& inferred, const Expr& raw);

/// The problem's scalars. `deviations` is empty, or ends with the standard deviation of each raw weight.
std::vector<InferredValue> inferred_values(const Problem& problem, const Ansatz& ansatz,
                                           std::span<const double> parameters, std::span<const double> deviations);

} // namespace pwnn
