#pragma once

#include "solve/dense/training.hpp"

namespace pwnn {

/// The integral constraint that a finer rule than the loss's shows to be missed most. The miss is relative to the
/// integral of its integrands' sizes, so it is about the error of the fields that it scales or shifts.
ResidualCheck check_constraints(const Training& training, const Random& random);

} // namespace pwnn
