#pragma once

#include "space/patches/field_norm.hpp"

namespace pwnn {

/// How all parameters follow the inferred scalars in a factored system H: the columns of a Cholesky factor of H⁻¹ that
/// belong to the raw weights. Each motion leaves the weights before its own alone.
class ScalarMotions {
public:
  /// `space` outlives this.
  ScalarMotions(const PatchSpace& space, const TreeFactors& factors);

  [[nodiscard]] const std::vector<std::vector<double>>& all() const { return motions_; }
  /// Turns a solution of H into that of the same system with the raw weights held.
  [[nodiscard]] std::vector<double> held(std::vector<double> solution) const;

private:
  const PatchSpace& space_;
  std::vector<std::vector<double>> motions_;
};

} // namespace pwnn
