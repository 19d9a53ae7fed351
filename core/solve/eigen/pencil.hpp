#pragma once

#include "form/rows/rows.hpp"
#include "solve/eigen/ritz.hpp"

namespace pwnn {

struct Mode {
  std::complex<double> value;
  std::vector<double> parameters; ///< With the real part of the value last. The mean square of all outputs is 1.
  double residual = 0;            ///< Of the iteration.
};

/// The rows (A - E·B) u of an eigenproblem in one space, factored at a shift. The raw weight is E.
///
/// A has more rows than columns. The least-squares solution of (A - shift·B) v = B u maps each mode u to itself, times
/// 1/(E - shift). So the modes nearest the shift stand out, and those that the space cannot resolve fade.
class Pencil {
public:
  /// The space outlives this, and its engine keeps the factors. `scale` is a typical distance between values.
  Pencil(const RowSetting& setting, PatchSpace& space, double shift, double scale);

  /// The modes nearest the shift, nearest first. It starts from `known`, and stops once the first `wanted` are that
  /// accurate. There may be fewer than `count`.
  [[nodiscard]] std::vector<Mode> modes(const std::vector<Mode>& known, std::size_t count, std::size_t wanted,
                                        double accuracy, int most_restarts = 30) const;
  /// The least-squares solution v of (A - shift·B) v = B `load`, with the rows that it leaves. Both are scaled so
  /// that v is as large as a mode.
  [[nodiscard]] std::vector<double> response(const std::vector<double>& load, std::vector<double>& rows) const;
  [[nodiscard]] Measured measured(std::vector<double> parameters) const;
  [[nodiscard]] const Blocks& blocks() const { return blocks_; }
  [[nodiscard]] double shift() const { return shift_; }

private:
  [[nodiscard]] std::vector<Measured> images(std::span<const Measured> vectors) const;

  PatchSpace& space_;
  double shift_;
  Blocks blocks_;
  TreeMatrix mass_; ///< B
  bool is_regular_ = false;
};

/// Parameters for fields that vanish, with that eigenvalue.
std::vector<double> at_value(const PatchSpace& space, double value);

} // namespace pwnn
