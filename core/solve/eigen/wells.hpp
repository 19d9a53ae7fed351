#pragma once

#include "space/patches/patch_space.hpp"

namespace pwnn {

/// Where modes up to some value can lie: in wells of the potential, and at sheets and walls that attract.
/// Values are multiplied by their direction, as in `LocalSpectrum`.
///
/// Least squares lets a mode fade that the patches cannot follow, so no search would show it. These are read from the
/// coefficients instead.
struct Wells {
  /// `top` is the highest wanted value.
  Wells(const Problem& problem, const PatchSpace& space, double direction, double top);

  [[nodiscard]] bool are_resolved() const;
  /// Has the patches halved that are too coarse.
  void mark(const PatchSpace& space, std::vector<PatchChange>& changes) const;

  double floor = HUGE_VAL; ///< No value lies below this,
  bool is_bounded = true;  ///< unless the equations have terms that the bound does not cover.
  /// For each patch: about how many modes up to `top` it has room for. Above 0 wherever one can lie.
  std::vector<double> room;
  /// For each patch: the axes along which it cannot follow the lowest mode of a well, or its tail.
  std::vector<std::vector<int>> coarse_axes;
};

/// The connected parts of wells in which none of the modes lies, though one might. `shares` has the greatest share of
/// each patch in the square of a mode.
std::vector<std::vector<int>> vacant_wells(const Wells& wells, const PatchSpace& space, std::span<const double> shares);

} // namespace pwnn
