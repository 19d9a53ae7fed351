#pragma once

#include "pwnn/patches.hpp"

namespace pwnn {

/// A frozen layer of sines on [-1, 1] whose wave numbers fill [-band, band], followed by the linear map that makes its
/// outputs orthonormal and sorts them by weight. Those outputs are the prolate spheroidal wave functions.
///
/// Summing the sines would cancel up to twelve digits, so each output is held as its series in Legendre polynomials.
struct SineLayer : AxisBasis {
  /// Outputs 0 ... `degree`. A band of 0 gives the Legendre polynomials themselves.
  SineLayer(int degree, double band);
};

/// The functions of a cell along one axis: those that it holds, or else the sine layer's.
std::shared_ptr<const AxisBasis> basis_along(const PatchCell& cell, std::size_t axis);

/// The widest band that a stored model may have.
constexpr double widest_band = 64;

} // namespace pwnn
