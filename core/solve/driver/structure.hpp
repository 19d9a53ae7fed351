#pragma once

#include "pwnn/domain.hpp"

namespace pwnn {

/// A part of a fit's residuals that neighbouring sensors share, as independent noise would not.
struct Structure {
  double size = 0;           ///< Its root mean square.
  double peak = 0;           ///< Its greatest value, with the sign,
  std::vector<double> place; ///< and where that lies.
};

/// Noise whose size differs from sensor to sensor is no structure. Pure noise shows some in about 1 of 2,000 sets.
std::optional<Structure> find_structure(const Points& points, std::span<const double> residuals,
                                        std::span<const Interval> bounds);

} // namespace pwnn
