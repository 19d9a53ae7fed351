#pragma once

#include "model/geometry/triangle.hpp"
#include "pwnn/problem.hpp"

#include <cstdint>
#include <unordered_map>

namespace pwnn {

/// Equal for points in the same material.
using Label = std::uint64_t;

/// The parts of space in which the equations are smooth. They follow from the equations' switches: comparisons, steps,
/// mesh regions, and the branches of abs, min and max, as far as these depend on space alone.
class Materials {
public:
  /// A stretch of a line in one material.
  struct Run {
    Interval range;
    Label label = 0;
  };

  explicit Materials(const Problem& problem);

  [[nodiscard]] const Vector& switches() const { return switches_; }
  [[nodiscard]] std::vector<double> values_at(const Position& x) const;
  [[nodiscard]] Label label_at(const Position& x) const;

  /// The materials along the line through `x`. Runs shorter than `least` are left to their neighbours.
  [[nodiscard]] std::vector<Run> divide(const Position& x, int axis, Interval range, double least) const;
  /// The unit normal, towards larger `x[axis]`, of the interface that a line along that axis crosses at `x`.
  /// The interface is smooth for some way around, compared with `reach`.
  [[nodiscard]] Position normal_at(const Position& x, int axis, double reach) const;

  /// The expression as it reads where the switches have these values. It stays smooth beyond that material.
  [[nodiscard]] Expr within(const Expr& e, const std::vector<double>& values) const;

private:
  /// The tape's outputs at these places on a line: [output][place].
  [[nodiscard]] std::vector<double> run(const Position& x, int axis, std::span<const double> places) const;
  /// Labels from the first `outputs` of the tape.
  [[nodiscard]] std::vector<Label> labels(const Position& x, int axis, std::span<const double> places,
                                          std::size_t outputs) const;
  /// Narrows a bracket down to where the label at its low end gives way.
  [[nodiscard]] Interval narrow(const Position& x, int axis, Interval bracket, std::size_t outputs) const;

  int dimension_;
  Vector switches_;
  std::unordered_map<const Node*, std::size_t> switch_of_; ///< For the nodes of `switched_`.
  Vector switched_;
  /// The switches, then every comparison inside them. A thin layer shows as two of those that change close together.
  Vector steps_;
  std::optional<Tape> tape_;
  std::vector<std::optional<Tape>> gradients_; ///< For each step that has a smooth level function.
};

} // namespace pwnn
