#pragma once

#include "pwnn/solve.hpp"

namespace pwnn {

/// Enough windows for each to hold only a few oscillations, of a motion that turns through `phase` radians.
int windows_for_phase(double phase);

/// How many time windows to solve in: as [run] says, or as the fastest undamped motion needs.
int count_windows(const Problem& problem, const Settings& settings, Registry& registry);

/// The problem over one of `count` equal windows. A later window starts from where `before` ended.
Problem window_problem(const Problem& whole, int window, int count, const Model::Window* before);

} // namespace pwnn
