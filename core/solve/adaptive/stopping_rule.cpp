#include "solve/adaptive/stopping_rule.hpp"

#include <algorithm>

namespace pwnn {
namespace {

/// A round aims at this share of the error that is wanted, since its gain is only a forecast.
constexpr double forecast_margin = 0.6;
/// Even just short of the aim, a round should gain enough to pay for itself.
constexpr double most_left = 0.5;
/// From round to round the estimate scatters by this factor.
constexpr double least_margin = 1.2;
/// Refinement has stalled after this many rounds, and this growth, without halving the error.
constexpr double idle_rounds_at_stall = 4;
constexpr double growth_at_stall = 8;
/// Below this, the cause is likely to be rounding, and two such rounds will do.
constexpr double small_error = 1e-9;
/// An error that rises by this factor belongs to a feature that has just been found, and progress counts from there.
constexpr double discovery = 100;
/// While nothing is resolved yet, the error says nothing about progress.
constexpr double growth_while_unresolved = 64;

} // namespace

void ToleranceMargin::update(double error) {
  if (marked_error > trusted_error || error > marked_error) {
    *this = {untested, error};
  } else if (error < marked_error / 2) {
    const double seen = moved / (marked_error - error);
    *this = {std::clamp(seen, least_margin, untested), error, 0, seen};
  }
}

bool StoppingRule::is_idle(const RoundResult& round) const {
  return marked_error < small_error
             ? idle_rounds >= 2
             : idle_rounds >= idle_rounds_at_stall && round.parameters / marked_parameters >= growth_at_stall;
}

bool StoppingRule::is_resolved(const RoundResult& round) const {
  return std::min(marked_error, round.error) <= trusted_error;
}

Decision StoppingRule::decide(const RoundResult& round) {
  if (round.error < marked_error / 2 ||
      (round.error > discovery * marked_error && round.error > discovery * small_error)) {
    *this = {round.error, round.parameters};
  } else {
    ++idle_rounds;
  }
  if (round.error <= std::max(round.aim, rounding_error)) {
    return {round.error <= round.aim ? End::Tolerance : End::Stalled};
  }
  const bool has_grown = round.parameters / marked_parameters >= growth_while_unresolved;
  if ((is_idle(round) && (is_resolved(round) || round.is_undetermined || has_grown)) ||
      idle_rounds >= 6 * idle_rounds_at_stall) {
    return {End::Stalled};
  }
  return {End::Running, std::min(forecast_margin * round.aim / round.error, most_left)};
}

} // namespace pwnn
