#pragma once

#include "pwnn/domain.hpp"

#include <optional>

namespace pwnn {

/// Bounds on an expression in the coordinates over a whole box, by interval arithmetic. They may be too wide, the less
/// so the smaller the box. Rounding is ignored. Tables and trainable leaves are taken to be anything.
class Enclosure {
public:
  explicit Enclosure(const Expr& e);

  [[nodiscard]] Interval over(std::span<const Interval> box) const;
  /// For an expression in one axis: a place in `range` at which its value lies outside `allowed`, if a short search
  /// finds one. However narrow a peak or a window is, down to 1e-10 of the range, the bounds lead there.
  [[nodiscard]] std::optional<double> find_outside(int axis, Interval range, Interval allowed) const;
  /// The value of such an expression.
  [[nodiscard]] double at(int axis, double place) const;

private:
  struct Step {
    Op op = Op::Constant;
    double number = 0; ///< A constant, or an axis.
    std::vector<std::size_t> arguments = {};
  };
  std::vector<Step> steps_;
};

} // namespace pwnn
