#pragma once

#include "form/rows/rows.hpp"
#include "pwnn/solve.hpp"

namespace pwnn {

/// How well each equation, condition and tie holds, from the values of the check's rows.
std::vector<ResidualCheck> check_residuals(const NamedBlocks& check, std::span<const double> rows, int dimension);

} // namespace pwnn
