#pragma once

#include "patches/estimate.hpp"
#include "patches/measurements.hpp"

namespace pwnn {

/// `smoothness_weight` is that of the rows of the curvatures.
FitSigns read_fit(const Problem& problem, const SolvedSystem& solved, const Estimate& estimate,
                  double smoothness_weight);

/// Of the raw weights, where the rows of the measurements have that variance.
Points scalar_covariance(const SolvedSystem& solved, double variance);

/// How far such noise moves each field, relative to its size.
std::vector<double> field_spreads(const SolvedSystem& solved, double variance);

} // namespace pwnn
