#pragma once

#include "pwnn/quadrature.hpp"

namespace pwnn {

/// The Gauss rule for the weight (1 - t²)^(λ - 1/2) on [-1, 1], λ > 0. Nodes ascend, and weights add up to 1.
LineRule gauss_gegenbauer(int count, double lambda);

/// About `count` Gauss nodes on [low, high], in cells whose edges move at random.
LineRule composite_gauss(double count, double low, double high, Random& random);

} // namespace pwnn
