#pragma once

#include "pwnn/problem.hpp"

namespace pwnn {

/// A sentence on an unknown that can move by a constant in some of the domain's separate pieces: the equations hold it
/// under derivatives in space only, and more pieces lack a condition on its value than there are constraints on it.
/// Else nothing. It cuts the domain into patches to find the pieces.
std::string find_floating_piece(const Problem& problem);

} // namespace pwnn
