#pragma once

#include "pwnn/problem.hpp"

namespace pwnn {

/// Gives each term that reads times before the start its history, from the initial conditions.
/// Throws InputError for a term that reads the unknowns anywhere else outside the domain.
void settle_history(Problem& problem);

} // namespace pwnn
