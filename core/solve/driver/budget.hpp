#pragma once

#include "pwnn/solve.hpp"

#include <algorithm>
#include <cmath>

namespace pwnn {

/// What counts as converged where [run] gives no tolerance.
constexpr double default_tolerance = 1e-3;

/// What one time window may spend. Infinite where there is no limit.
struct Budget {
  double start = 0; ///< On the run's clock.
  double seconds = HUGE_VAL;
  double steps = HUGE_VAL;
  double tolerance = default_tolerance;
  bool stops_at_tolerance = false;

  [[nodiscard]] double seconds_left(double now) const { return start + seconds - now; }
  [[nodiscard]] double fraction(double now, long taken) const {
    return std::min(std::max((now - start) / seconds, static_cast<double>(taken) / steps), 1.0);
  }
};

/// Writes a budget of steps in place of the clock, so that the settings repeat a run that took so many.
void resolve_steps(Settings& settings, const Budget& budget, double steps);

/// Of the whole run.
double tolerance_of(const Settings& settings);

/// An equal share of what is left at `start`, so that what one window saves goes to the later ones.
Budget budget_for(const Settings& settings, int window, int windows, double start, long steps_taken);

} // namespace pwnn
