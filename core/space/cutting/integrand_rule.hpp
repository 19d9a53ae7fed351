#pragma once

#include "space/cutting/cut_cell.hpp"

#include <memory>

namespace pwnn {

/// Quadrature that follows an integrand's own jumps, kinks and narrow features, as well as the shape and its materials.
class IntegrandRule {
public:
  /// The integrand may hold fields and a normal. `switches` are those of the materials.
  IntegrandRule(const Domain& space, const Vector& switches, const Expr& integrand);

  /// Whether any rule for the shape and its materials would do as well.
  [[nodiscard]] static bool is_smooth(const Expr& integrand, const CutGeometry& geometry);
  /// Whether it jumps or kinks where no rule can know: at a value of the solution, or at a place that moves.
  [[nodiscard]] static bool has_moving_switch(const Expr& integrand);

  /// For a cut cell of the materials. It is first halved so many times, each across its longest side.
  [[nodiscard]] CutCellRule within(const CutCell& cell, int nodes, int halvings) const;

private:
  void add(const CutCell& cell, const Bounds& box, int nodes, int halvings, CutCellRule& rule) const;

  std::shared_ptr<const CutGeometry> geometry_;
};

} // namespace pwnn
