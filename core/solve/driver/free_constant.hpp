#pragma once

#include "pwnn/problem.hpp"

namespace pwnn {

/// A sentence on the first unknown that the problem holds under derivatives only, so that any constant can be added
/// to it. Else nothing.
std::string find_free_constant(const Problem& problem);

} // namespace pwnn
