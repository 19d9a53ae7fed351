#pragma once

#include "model/geometry/formula.hpp"

namespace pwnn {

/// Tests points against only those leaves of a formula that lie near them.
class FormulaGrid {
public:
  explicit FormulaGrid(const Formula& formula);

  /// As `Formula::holds`.
  [[nodiscard]] bool holds(const double* x) const;

private:
  Bounds bounds_;
  std::size_t cells_across_ = 1;
  std::vector<std::optional<Formula>> cells_; ///< The last axis runs fastest.
};

} // namespace pwnn
