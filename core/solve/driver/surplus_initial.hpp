#pragma once

#include "pwnn/problem.hpp"

namespace pwnn {

/// A sentence on an initial condition that gives a time derivative which the equations and the other conditions fix
/// otherwise. Else nothing. A solution can meet such a condition by a spike that no residual shows.
std::string find_contradicting_initial(const Problem& problem);

} // namespace pwnn
