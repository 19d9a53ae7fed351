#pragma once

/// @file
/// Points, and the values of expressions at them where no network is involved.

#include "pwnn/expr.hpp"

#include <cstddef>
#include <memory>
#include <span>
#include <vector>

namespace pwnn {

/// Points, one after the other. Each holds the frame's axes and then any extra columns.
///
/// It also serves as any matrix by rows: `Points{2, {0, 1, 0.5, 1}}` is the two points (0, 1) and (0.5, 1).
struct Points {
  int columns = 0;
  std::vector<double> values = {};

  /// The number of points, not of values.
  [[nodiscard]] std::size_t size() const { return columns == 0 ? 0 : values.size() / columns; }

  /// @name Access
  /// @{

  /// The first of one point's values. The index is not checked, and the pointer is valid until `values` is resized.
  double* operator[](std::size_t point) { return values.data() + point * columns; }
  const double* operator[](std::size_t point) const { return values.data() + point * columns; }
  /// @}
};

/// Points with weights in proportion to the measure that they stand for.
struct WeightedPoints {
  Points points;
  std::vector<double> weights = {};
};

/// Expressions compiled to a straight-line program that runs on many points at once.
/// Immutable: threads share a tape and each brings its own scratch.
class Tape {
public:
  /// Compiles the expressions, which share their common parts. Throws InputError if one holds a delta.
  explicit Tape(const Vector& outputs);

  /// The distinct leaves other than constants, in the order that `run` takes them.
  [[nodiscard]] const Vector& inputs() const;
  /// How many numbers of scratch `run` needs for that many points.
  [[nodiscard]] std::size_t scratch_size(std::size_t count) const;

  /// `inputs[i]` and `outputs[j]` each point at `count` values. An output with a removable 0/0, 0·∞ or overflow gets
  /// its limit. Allocates nothing while all outputs are finite. Throws std::invalid_argument if there are too few
  /// inputs, or too little scratch.
  void run(std::span<const double* const> inputs, std::span<double* const> outputs, std::size_t count,
           std::span<double> scratch) const;

private:
  struct Program;
  std::shared_ptr<const Program> program_;
};

/// Values of expressions that hold only coordinates and columns. A point's first `axes` values are coordinates. The
/// result has one column per expression. Throws std::invalid_argument for any leaf to which the points give no value.
Points evaluate(const Vector& expressions, const Points& points, int axes);

} // namespace pwnn
