#pragma once

#include "patches/estimate.hpp"
#include "patches/measurements.hpp"

namespace pwnn {

FitSigns read_fit(const Problem& problem, const SolvedSystem& solved, const Estimate& estimate,
                  const MeasurementWeights& weights);

/// Of the raw weights, where the rows of the measurements have that variance.
Points scalar_covariance(const SolvedSystem& solved, double variance);

/// How far such noise moves each field, relative to its size.
std::vector<double> field_spreads(const SolvedSystem& solved, double variance);

/// The parameters without what the measurements' pull has bent them off the equations. The scalars stay.
/// `rows` become those at the result, with the measurements' own set to zero.
std::vector<double> unbent(const SolvedSystem& solved, std::vector<double>& rows);

} // namespace pwnn
