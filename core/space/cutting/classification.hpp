#pragma once

#include "space/cutting/cut_cell.hpp"

#include <optional>

namespace pwnn {

/// Where to split a box.
struct Cut {
  int axis = 0;
  double position = 0;
};

/// What a box holds of the domain.
struct Classification {
  std::vector<CutCell> cut_cells;
  /// Set if the geometry alone shows that one network cannot serve each cut cell: at a crease, a flat wall or
  /// interface, around a hole, or beside a feature that is far smaller than the box.
  std::optional<Cut> cut = {};
};

/// It depends on nothing but the geometry and the box, so a stored tree gives the same cut cells again.
Classification classify(const CutGeometry& geometry, const Bounds& box);

/// The box around all of them.
Bounds bounds_of(const std::vector<CutCell>& cut_cells);

/// Boxes are not split below this width.
double least_width(const CutGeometry& geometry, int axis);

} // namespace pwnn
