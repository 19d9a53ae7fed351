#pragma once

#include "pwnn/problem.hpp"

#include <vector>

namespace pwnn {

/// For each of the first `count` fields, the highest order of its derivatives along axes `first` ... `last`-1.
/// It is -1 for a field that does not appear.
std::vector<int> derivative_orders(const std::vector<Equation>& equations, std::size_t count, int first, int last);

/// The axes on which that field, an inferred one, depends.
std::vector<int> axes_of_inferred(const Problem& problem, int field);

} // namespace pwnn
