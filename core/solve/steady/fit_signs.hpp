#pragma once

#include "form/rows/measurements.hpp"
#include "solve/adaptive/estimate.hpp"

#include <cmath>

namespace pwnn {

FitSigns read_fit(const Problem& problem, const SolvedSystem& solved, const Estimate& estimate,
                  const MeasurementWeights& weights);

/// Of the raw weights, where the rows of the measurements have that variance.
Points scalar_covariance(const SolvedSystem& solved, double variance);

/// How far such noise moves each field, relative to its size.
std::vector<double> field_spreads(const SolvedSystem& solved, double variance);

/// A fit without what the measurements' pull has bent it off the equations. The scalars stay.
struct ProjectedFit {
  explicit ProjectedFit(const SolvedSystem& solved);

  std::vector<double> parameters;
  std::vector<double> rows; ///< At those, with the measurements' own set to zero.
  /// Of the equations against the bending, over the weight of the measurements. Infinite if nothing was bent.
  double stiffness = HUGE_VAL;
};

} // namespace pwnn
