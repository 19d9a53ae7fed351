#pragma once

#include "cutting/fragment.hpp"

#include <optional>

namespace pwnn {

/// Where to split a box.
struct Cut {
  int axis = 0;
  double position = 0;
};

/// What a box holds of the domain.
struct Survey {
  std::vector<Fragment> fragments;
  /// Set if the geometry alone shows that one network cannot serve each fragment: at a crease, a flat wall or
  /// interface, around a hole, or beside a feature that is far smaller than the box.
  std::optional<Cut> cut = {};
};

/// It depends on nothing but the terrain and the box, so a stored tree gives the same fragments again.
Survey survey(const Terrain& terrain, const Bounds& box);

/// The box around all of them.
Bounds bounds_of(const std::vector<Fragment>& fragments);

/// Boxes are not split below this width.
double least_width(const Terrain& terrain, int axis);

} // namespace pwnn
