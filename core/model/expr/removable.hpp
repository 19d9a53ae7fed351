#pragma once

#include "model/expr/instructions.hpp"

#include <span>

namespace pwnn {

/// Whether some finite inputs can make the expression overflow, or give 0/0 or 0·∞.
bool may_have_gaps(const Expr& e);

/// Takes the outputs of the code at one point, and replaces those that are not finite where that is removable: where
/// only a step on the way overflows, or where the output has a limit. Poles and undefined values stay as they are.
void fill_gaps(const TapeCode& code, std::span<const double> inputs, std::span<double> outputs);

} // namespace pwnn
