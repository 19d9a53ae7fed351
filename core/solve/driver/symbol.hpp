#pragma once

#include "pwnn/expr.hpp"

namespace pwnn {

/// One term of a square linear system with constant coefficients.
struct SymbolTerm {
  std::size_t equation = 0;
  std::size_t field = 0;
  Derivative derivative;
  double coefficient = 0;
};

/// How many solutions exp(λ n + i ξ·x + s t) fade from a wall into the domain, for large ξ and s. These are the roots λ
/// of the symbol's determinant with a positive real part, where n runs along the outward `normal`. Waves that hardly
/// fade are left out. `duration` is 0 without time. A steady line has no ξ or s, and each end gets half of all roots.
/// It gives 0 if the roots cannot be counted.
int count_fading_waves(std::span<const SymbolTerm> terms, std::size_t size, std::span<const double> normal,
                       double length, double duration);

} // namespace pwnn
