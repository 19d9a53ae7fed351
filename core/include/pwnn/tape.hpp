#pragma once

#include "pwnn/expr.hpp"

#include <cstddef>
#include <memory>
#include <span>
#include <vector>

namespace pwnn {

/// Points, one after the other. Each holds the frame's axes and then any extra columns.
struct Points {
  int columns = 0;
  std::vector<double> values = {};

  [[nodiscard]] std::size_t size() const { return columns == 0 ? 0 : values.size() / columns; }
  double* operator[](std::size_t point) { return values.data() + point * columns; }
  const double* operator[](std::size_t point) const { return values.data() + point * columns; }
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
  explicit Tape(const Vector& outputs);

  /// The distinct leaves other than constants, in the order that `run` takes them.
  [[nodiscard]] const Vector& inputs() const;
  [[nodiscard]] std::size_t scratch_size(std::size_t count) const;

  /// `inputs[i]` and `outputs[j]` each point at `count` values. Allocates nothing.
  void run(std::span<const double* const> inputs, std::span<double* const> outputs, std::size_t count,
           std::span<double> scratch) const;

private:
  struct Program;
  std::shared_ptr<const Program> program_;
};

/// Values of expressions that hold only coordinates and columns. A point's first `axes` values are coordinates.
/// The result has one column per expression.
Points evaluate(const Vector& expressions, const Points& points, int axes);

} // namespace pwnn
