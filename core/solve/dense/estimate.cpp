#include "solve/dense/estimate.hpp"

#include <algorithm>

namespace pwnn {
namespace {

constexpr double least_hidden_share = 3e-3; // a residual lies mostly at short wavelengths, which do little harm
constexpr double most_beyond_reach = 2;     // times the correction: extrapolation from early states overshoots
constexpr double ill_conditioning = 10;     // hidden error per residual, above which the conditions are in doubt
constexpr double residual_per_error = 10;   // measurements hold the fields, so that the residual overstates the error
constexpr double largest_error = 10;        // anything more says the same, and must stay finite

DenseEstimate unbounded_estimate(const ErrorSigns& signs) {
  const double residual = signs.residual;
  const double extrapolated = signs.measured || std::isnan(signs.extrapolated) ? residual : signs.extrapolated;
  if (!signs.correction) {
    return {std::max(extrapolated, residual)};
  }
  const double correction = *signs.correction;
  if (signs.measured) {
    return {std::max(correction, residual / residual_per_error)};
  }
  // As the worst case, or the residual itself, nears 1, linearisation proves less and they count in full.
  const double hidden = signs.worst_case * std::clamp(signs.worst_case * signs.worst_case, least_hidden_share, 1.0);
  const double local = std::max(correction, std::min(extrapolated, most_beyond_reach * correction));
  return {std::max({local, hidden, residual * residual}), hidden > std::max(local, ill_conditioning * residual)};
}

} // namespace

DenseEstimate estimate_error(const ErrorSigns& signs) {
  DenseEstimate estimate = unbounded_estimate(signs);
  estimate.error = std::isfinite(estimate.error) ? std::min(estimate.error, largest_error) : largest_error;
  return estimate;
}

} // namespace pwnn
