#pragma once

#include "pwnn/domain.hpp"
#include "pwnn/expr.hpp"

namespace pwnn {

/// A plane across which a function jumps or kinks.
struct Break {
  int axis = 0;
  double position = 0;
  bool jumps = false;
};

/// The breaks normal to a space axis: where a comparison, abs, min or max of that one coordinate switches, and at the
/// seam of a periodic axis. `points` sample the other axes.
std::vector<Break> find_breaks(const Expr& function, const Domain& domain, const Points& points);

/// These points, moved to one value on that axis.
Points pinned(Points points, int axis, double value);

} // namespace pwnn
