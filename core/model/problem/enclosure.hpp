#pragma once

#include "pwnn/domain.hpp"

namespace pwnn {

/// Bounds on an expression in the coordinates over a whole box, by interval arithmetic. They may be too wide, the less
/// so the smaller the box. Rounding is ignored. Tables and trainable leaves are taken to be anything.
class Enclosure {
public:
  explicit Enclosure(const Expr& e);

  [[nodiscard]] Interval over(std::span<const Interval> box) const;

private:
  struct Step {
    Op op = Op::Constant;
    double number = 0; ///< A constant, or an axis.
    std::vector<std::size_t> arguments = {};
  };
  std::vector<Step> steps_;
};

} // namespace pwnn
