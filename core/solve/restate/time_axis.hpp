#pragma once

#include "pwnn/problem.hpp"

namespace pwnn {

/// The same problem in the time τ = factor·t. A negative factor swaps the initial and the final conditions.
Problem with_scaled_time(Problem problem, double factor);

/// The table of capabilities says which problems allow this.
Problem with_time_as_space(Problem problem);

} // namespace pwnn
