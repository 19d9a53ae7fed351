#pragma once

#include "solve/adaptive/estimate.hpp"

namespace pwnn {

/// The degrees that patches may have.
struct DegreeRange {
  int first = 0;
  int highest = 0;

  int highest_for_waves = 0; ///< In a whole box. Few large patches follow waves with far fewer parameters.

  /// For equations of that order.
  static DegreeRange usual(int dimension, int order, int fields);
  /// With the highest degree of a patch that has these waves.
  [[nodiscard]] DegreeRange in(const CutCell& cut_cell, std::span<const double> waves) const;
};

/// How a patch's solution varies along each axis.
struct Roughness {
  Position size = {};   ///< Of a high derivative in the patch's own coordinates.
  Position centre = {}; ///< Where that lies, from -1 to 1.
};

/// `weights` is 1 over the size of each output.
Roughness roughness_in(const PatchSpace& space, std::span<const double> parameters, std::span<const double> weights,
                       std::size_t patch);

/// Across the rough axes: in the middle, or if `is_graded` near an end where the roughness lies. No part is narrower
/// than `least_widths`.
std::vector<PatchChange::Split> splits_for(const PatchCell& cell, const Roughness& roughness, bool is_graded,
                                           const Position& least_widths);

struct Improvement {
  PatchChange change;
  double left = 1; ///< The share of the patch's error that it is expected to leave.
};

/// A smooth patch gets a higher degree. Any other is split across its rough axes, near the end where it is rough.
/// That is done so many `times`. `least_widths` bounds the parts. The change is not wanted if nothing can be done.
Improvement improve(const PatchCell& cell, double decay, const Roughness& roughness, DegreeRange degrees,
                    const Position& least_widths, int times = 1);

/// A patch that is to follow waves of these wave numbers to so many digits gets the degree for them, or is halved if
/// none would do.
PatchChange resolve_waves(const PatchCell& cell, std::span<const double> waves, DegreeRange degrees, double digits);

/// The features that a change adds to a patch.
double added_features(const PatchCell& cell, const PatchChange& change);

/// For each axis.
Position least_widths(const CutGeometry& geometry);

} // namespace pwnn
