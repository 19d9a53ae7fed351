#pragma once

#include "solve/dense/setup.hpp"

namespace pwnn {

/// [network] tables worth trying, each complete and true to what the recipe gives. The likeliest comes first.
std::vector<Options> candidate_networks(const Setup& setup);

} // namespace pwnn
