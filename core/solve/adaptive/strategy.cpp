#include "solve/adaptive/strategy.hpp"

#include <algorithm>
#include <cmath>

namespace pwnn {
namespace {

/// A round aims at this share of the error that is wanted, since its gain is only a forecast.
constexpr double forecast_margin = 0.6;
/// Even just short of the aim, a round should gain enough to pay for itself.
constexpr double most_left = 0.5;
/// From round to round the estimate scatters by this factor.
constexpr double least_margin = 1.2;
/// Double precision allows no more.
constexpr double rounding_error = 1e-13;
/// Refinement has stalled after this many rounds, and this growth, without halving the error.
constexpr double idle_rounds_at_stall = 4;
constexpr double growth_at_stall = 8;
/// Below this, the cause is likely to be rounding, and two such rounds will do.
constexpr double small_error = 1e-9;
/// An error that rises by this factor belongs to a feature that has just been found, and progress counts from there.
constexpr double discovery = 100;
/// While nothing is resolved yet, the error says nothing about progress.
constexpr double growth_while_unresolved = 64;
/// Past this Péclet number, least squares smears an unresolved layer over the whole domain, and hides where it is.
constexpr double steep_peclet = 8;
/// Without a solution to start from, each attempt is this much easier.
constexpr double cold_stride = 8;
constexpr double least_share = 1e-12;
constexpr double longest_stride = 8;
/// Steps this short mean that the solutions turn back, or cease.
constexpr double least_stride = 1.01;

} // namespace

void ToleranceMargin::update(double error) {
  if (marked_error > trusted_error || error > marked_error) {
    *this = {untested, error};
  } else if (error < marked_error / 2) {
    *this = {std::clamp(moved / (marked_error - error), least_margin, untested), error};
  }
}

PatchMove PatchStrategy::restart(PatchMove::Type type) {
  marked_error = HUGE_VAL;
  idle_rounds = 0;
  rounds = 0;
  return {type};
}

PatchMove PatchStrategy::retreat(double peclet) {
  stride = kept_share > 0 ? std::sqrt(share / kept_share) : stride;
  share = kept_share > 0 ? kept_share * stride : share / std::max(cold_stride, peclet / cold_stride);
  if (share < least_share || stride < least_stride) {
    return {PatchMove::Type::End, 0, End::Stalled};
  }
  return restart(PatchMove::Type::Retreat);
}

PatchMove PatchStrategy::decide(const RoundResult& round, double aim, bool may_relax) {
  ++rounds;
  if (round.error < marked_error / 2 ||
      (round.error > discovery * marked_error && round.error > discovery * small_error)) {
    marked_error = round.error;
    marked_parameters = round.parameters;
    idle_rounds = 0;
  } else {
    ++idle_rounds;
  }
  if (share < 1 && round.error <= trusted_error) {
    kept_share = share;
    stride = rounds == 1 ? std::min(stride * std::sqrt(stride), longest_stride) : stride;
    share = share * stride * std::sqrt(stride) > 1 ? 1 : share * stride;
    return restart(PatchMove::Type::Advance);
  }
  const double growth = round.parameters / marked_parameters;
  const bool is_idle =
      marked_error < small_error ? idle_rounds >= 2 : idle_rounds >= idle_rounds_at_stall && growth >= growth_at_stall;
  const bool is_resolved = std::min(marked_error, round.error) <= trusted_error;
  const bool is_steep = round.peclet > steep_peclet;
  if (may_relax && !is_resolved && (!round.is_settled || (is_steep && (kept_share == 0 ? rounds >= 3 : is_idle)))) {
    return retreat(round.peclet);
  }
  if (share == 1 && round.error <= std::max(aim, rounding_error)) {
    return {PatchMove::Type::End, 0, round.error <= aim ? End::Tolerance : End::Stalled};
  }
  if ((is_idle && (is_resolved || round.is_undetermined || growth >= growth_while_unresolved)) ||
      idle_rounds >= 6 * idle_rounds_at_stall) {
    return {PatchMove::Type::End, 0, End::Stalled};
  }
  const double wanted = share < 1 ? trusted_error : aim;
  return {PatchMove::Type::Refine, std::min(forecast_margin * wanted / round.error, most_left)};
}

} // namespace pwnn
