#pragma once

#include "pwnn/engine.hpp"
#include "pwnn/problem.hpp"

namespace pwnn {

/// How much each set of measurements counts against the equations on patches.
///
/// They start out as heavy as the equations' means, which keeps the first steps near them. Their weight then falls
/// until noise can no longer bend the equations, and only the inferred scalars are left to answer it.
struct MeasurementWeights {
  MeasurementWeights() = default;
  /// `sizes`, here and below, is the typical variation of each field.
  MeasurementWeights(const Problem& problem, std::span<const double> sizes);

  /// The measurements' rows are (model - value)/noise times the root of this.
  [[nodiscard]] double temperature(const Problem& problem, std::span<const double> sizes) const;
  /// One block for each set.
  void add_blocks(const Problem& problem, std::span<const double> sizes, const Random& random, Blocks& blocks) const;
  /// Estimates the noise that is not given, and lowers the weight. Returns whether that has changed.
  /// `stiffness` is the least residual of the equations for a relative change of 1 in the fields.
  bool update(const Problem& problem, std::span<const double> sizes, Engine& engine, std::span<const double> parameters,
              double stiffness);

  std::vector<double> noise;
  double weight = 1;
};

std::size_t count_measurements(const Problem& problem);

} // namespace pwnn
