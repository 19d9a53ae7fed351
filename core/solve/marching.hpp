#pragma once

#include "pwnn/solve.hpp"

namespace pwnn {

/// How many time windows to solve in: as [run] says, or enough for each to hold only a few oscillations.
int count_windows(const Problem& problem, const Settings& settings, Registry& registry);

/// The problem over one of `count` equal windows. A later window starts from where `before` ended.
/// Only the last one keeps the quantities.
Problem window_problem(const Problem& whole, int window, int count, const Model::Window* before);

} // namespace pwnn
