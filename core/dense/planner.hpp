#pragma once

#include "course/budget.hpp"
#include "dense/trail.hpp"

namespace pwnn {

/// The stage with which an automatic run begins.
Options first_stage(const Training& training);

/// What an automatic run does next. With no stage, it goes on in the present one.
struct Plan {
  bool stalled = false;
  std::optional<Options> stage = {};
  std::string why = {};
};

/// Decides, from the held-out residual and the budget, when an automatic run moves on to another stage or ends.
struct Planner {
  double stage_start = 0; ///< On the run's clock.
  double first_step = 0;  ///< The step at that time.

  bool polishing = false; ///< The closing stages, on more points, have begun.

  [[nodiscard]] Plan plan(const Training& training, const Trail& trail, const Budget& budget, double now);
  void begin(Plan plan, Training& training, const Trail& trail, double now);

  /// The mean time of a step since `stage_start`.
  [[nodiscard]] double step_seconds(const Training& training, double now) const;
};

} // namespace pwnn
