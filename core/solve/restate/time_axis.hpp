#pragma once

#include "pwnn/problem.hpp"

namespace pwnn {

/// The same problem in the time τ = factor·t. A negative factor swaps the initial and the final conditions.
Problem with_scaled_time(Problem problem, double factor);

/// Why the time cannot be one more axis of space, or nothing.
std::string obstacle_to_time_axis(const Problem& problem);
Problem with_time_as_space(Problem problem);

} // namespace pwnn
