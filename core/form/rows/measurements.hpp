#pragma once

#include "pwnn/random.hpp"
#include "space/patches/patch_space.hpp"

namespace pwnn {

/// What a round's solution shows about the weights of a fit.
struct FitSigns {
  double error = 0;          ///< The estimated error of the space.
  double stiffness = 0;      ///< The least residual of the equations for a relative change of 1 in the fields.
  double bending = 0;        ///< How far the measurements pull the fields off the equations, relative to their sizes.
  double standard_error = 0; ///< The misfit of their mean, in the same units.
  bool is_coarse = false;    ///< The equations' residual is mostly that of the space.
  double freedom = 0;        ///< The number of values that the fit has taken from the measurements.
  double curvature = 0;      ///< Of the inferred fields: see `curvatures`.
  std::vector<double> misses = {}; ///< The root mean square, for each set of measurements.
};

/// How much each set of measurements counts against the equations on patches.
///
/// They start out so heavy that the fields follow them, and the scalars are those that best meet the weak form of that
/// fit. Their weight then falls until noise can no longer bend the equations. On the way, the stretch over which the
/// equations rule grows, as in multiple shooting, so a fit can follow chaos.
struct MeasurementWeights {
  enum class Next { Stay, Reweigh, Refine };

  MeasurementWeights() = default;
  /// `sizes`, here and below, is the typical variation of each field.
  MeasurementWeights(const Problem& problem, std::span<const double> sizes);

  /// The measurements' rows are (model - value)/noise times the root of this.
  [[nodiscard]] double temperature(const Problem& problem, std::span<const double> sizes) const;
  /// That of those rows, with the noise that the signs show where none is given.
  [[nodiscard]] double variance(const Problem& problem, std::span<const double> sizes, const FitSigns& signs) const;
  /// Those that keep inferred fields smooth, and then one block for each set. Returns the rows that it has added.
  std::size_t add_blocks(const Problem& problem, const PatchSpace& space, std::span<const double> sizes,
                         const Random& random, Blocks& blocks) const;
  /// Lowers the weight, and at last estimates the smoothness and the noise that is not given.
  [[nodiscard]] Next update(const Problem& problem, std::span<const double> sizes, const FitSigns& signs);

  std::vector<double> noise;
  double weight = 1;
  double smoothness = 0;  ///< The weight of the curvatures, over that of the measurements.
  double refinements = 0; ///< At the present weight.
  double balancings = 0;  ///< Rounds that have changed the noise or the smoothness.

private:
  [[nodiscard]] bool balance(const Problem& problem, std::span<const double> sizes, const FitSigns& signs);
};

std::size_t count_measurements(const Problem& problem);
/// How often the first patches are halved, so that they can follow the measurements.
int halvings_for_measurements(const Problem& problem, std::size_t features);

} // namespace pwnn
