#pragma once

#include "solve/driver/verdict.hpp"

namespace pwnn {

/// A quantity may read the solution at several times. So each of several windows gets, as its own quantities, the
/// terms that fall in its time.
std::vector<DerivedQuantity> window_quantities(const Problem& whole, int window, int count);

/// The whole problem's quantities, from the verdict on each of its windows.
std::vector<QuantityValue> joined_quantities(const Problem& whole, const std::vector<Verdict>& verdicts);

} // namespace pwnn
