#pragma once

#include <pwnn/tape.hpp>

#include <vector>

namespace pwnn::problems {

/// Solves u_t = diffusion·u_xx + reaction·(u - u³) from u = x² cos(πx), periodic on [-1, 1], for t ≤ 1.
/// A cosine series in space and the exponential Runge-Kutta scheme ETDRK4 of Cox and Matthews in time.
struct AllenCahnSpectral {
  double diffusion = 0;
  double reaction = 0;

  /// Whether the fixed numbers of modes and steps resolve the fronts.
  [[nodiscard]] bool resolves() const { return diffusion >= 5e-5 && diffusion <= 1 && reaction >= 0 && reaction <= 10; }
  /// At points (x, t).
  std::vector<double> operator()(const Points& points) const;
};

} // namespace pwnn::problems
