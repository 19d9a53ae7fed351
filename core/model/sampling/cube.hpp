#pragma once

#include "pwnn/random.hpp"
#include "pwnn/tape.hpp"

namespace pwnn {

/// Independent points in the unit cube.
Points uniform_points(std::size_t count, int dimension, Random& random);

/// The first `count` points of the Sobol sequence under a random digital shift, which keeps its strata.
Points sobol_points(std::size_t count, int dimension, Random& random);

} // namespace pwnn
