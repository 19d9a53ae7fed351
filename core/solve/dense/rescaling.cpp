#include "solve/dense/rescaling.hpp"

#include <algorithm>
#include <cmath>

namespace pwnn {
namespace {

constexpr int most_rescalings = 3;   // each throws the training away
constexpr long steps_per_look = 10;  // a look costs about a step
constexpr double latest_start = 0.5; // of the budget: a later one could not catch up

// Ratios of the measured size to the assumed one. Within the first two, the output weights absorb the difference.
constexpr double too_large = 8;
constexpr double too_small = 0.05;
constexpr double vanishing = 1e-3;       // a field that should vanish has no size
constexpr double trusted_residual = 0.1; // of that ratio: a field that has not started to fit looks small too
constexpr double least_variation = 0.1;  // of its distance from the old offset, so that a constant field keeps a size

} // namespace

bool may_rescale(const RescalingChance& chance) {
  // The resolved recipe holds one [scaling], so several windows must keep to what their problems suggest.
  return !chance.given && chance.windows == 1 && chance.rescalings < most_rescalings &&
         chance.step % steps_per_look == 0 && chance.spent <= latest_start;
}

std::optional<FieldScale> corrected_scale(FieldScale assumed, FieldScale measured, double residual) {
  const double ratio = std::hypot(measured.size, measured.offset - assumed.offset) / assumed.size;
  const bool far_off = ratio > too_large || (ratio < too_small && ratio > vanishing);
  if (far_off && residual < trusted_residual * ratio) {
    return FieldScale{measured.offset, std::max(measured.size, least_variation * ratio * assumed.size)};
  }
  return std::nullopt;
}

} // namespace pwnn
