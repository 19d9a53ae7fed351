#pragma once

#include <vector>

namespace pwnn {

/// A frozen layer of sines on [-1, 1] whose wave numbers fill [-band, band], followed by the linear map that makes its
/// outputs orthonormal and sorts them by weight. Those outputs are the prolate spheroidal wave functions.
///
/// Summing the sines would cancel up to twelve digits, so each output is held as its series in Legendre polynomials:
///
///     ψᵢ(s) = Σₖ series[i·terms + k] Pₖ(s),   mean of ψᵢ ψⱼ over [-1, 1] = δᵢⱼ.
struct SineLayer {
  /// Outputs 0 ... `degree`. A band of 0 gives the Legendre polynomials themselves.
  SineLayer(int degree, double band);

  int outputs = 0;
  int terms = 0;
  std::vector<double> series;
};

/// The widest band that a stored model may have.
constexpr double widest_band = 64;

} // namespace pwnn
