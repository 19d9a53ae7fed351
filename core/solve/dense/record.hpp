#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

namespace pwnn {

/// The steps at which the held-out residual was the least so far, and those residuals.
struct ResidualRecord {
  std::vector<double> steps;
  std::vector<double> residuals;

  /// Returns whether the residual is a new least.
  bool add(long step, double residual) {
    const bool least = residuals.empty() || residual < residuals.back();
    if (least) {
      steps.push_back(static_cast<double>(step));
      residuals.push_back(residual);
    }
    return least;
  }

  /// Infinite before the first entry.
  [[nodiscard]] double least_until(long step) const {
    const auto after = std::ranges::upper_bound(steps, static_cast<double>(step)) - steps.begin();
    return after == 0 ? HUGE_VAL : residuals[after - 1];
  }
};

} // namespace pwnn
