#pragma once

#include <complex>
#include <functional>
#include <span>
#include <vector>

namespace pwnn {

/// A vector, with its coordinates in which the inner product is the plain one.
struct Measured {
  std::vector<double> values;
  std::vector<double> whitened;

  /// this += factor · other
  void add(double factor, const Measured& other);
  /// Takes out its parts along these, which are orthonormal, and scales it to length 1. False if nothing is left.
  bool orthonormalise(const std::vector<Measured>& others);
};

struct RitzPair {
  std::complex<double> value;
  Measured vector;     ///< Of length 1. A complex pair has the real and the imaginary part of its vector.
  double residual = 0; ///< Relative to the value.
};

/// A linear map, on several vectors at once.
using BlockMap = std::function<std::vector<Measured>(std::span<const Measured>)>;

/// Eigenpairs of a linear map from the block Krylov space of that depth, the largest in size first.
/// A value is found as often as it is repeated, up to the number of starting vectors. It returns as many as those.
std::vector<RitzPair> ritz_pairs(const BlockMap& map, std::vector<Measured> start, int depth);

} // namespace pwnn
