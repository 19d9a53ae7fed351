#pragma once

#include <pwnn/tape.hpp>

#include <vector>

namespace pwnn::problems {

/// The cost of a value grows as the viscosity leaves this range.
inline bool cole_hopf_applies(double viscosity) {
  return viscosity >= 1e-5 && viscosity <= 10;
}

/// The solution of Burgers' equation from u = -sin(πx), at points (x, t).
std::vector<double> cole_hopf(double viscosity, const Points& points);

} // namespace pwnn::problems
