#include "patches/strategy.hpp"

#include "patches/knob.hpp"

#include <algorithm>
#include <cmath>

namespace pwnn {
namespace {

/// A round can hardly gain more than this, so sites that hold less of the error together can wait.
constexpr double least_left = 0.03;
/// Even just short of the aim, a round should gain enough to pay for itself.
constexpr double most_left = 0.3;
/// Double precision allows no more.
constexpr double rounding_error = 1e-13;
/// Refinement has stalled after this many rounds, and this growth, without halving the error.
constexpr double idle_rounds_at_stall = 3;
constexpr double growth_at_stall = 2;
/// While nothing is resolved yet, the error says nothing about progress.
constexpr double unresolved_error = 0.05;
constexpr double growth_while_unresolved = 64;
/// Without a solution to start from, each attempt is this much easier.
constexpr double cold_stride = 4;
constexpr double least_share = 1e-5;
/// Steps this short mean that the solutions turn back, or cease.
constexpr double least_stride = 1.01;

} // namespace

PatchMove PatchStrategy::restart(PatchMove::Type type) {
  marked_error = HUGE_VAL;
  idle_rounds = 0;
  return {type};
}

PatchMove PatchStrategy::retreat() {
  stride = kept_share > 0 ? std::sqrt(share / kept_share) : stride;
  share = kept_share > 0 ? kept_share * stride : share / cold_stride;
  if (share < least_share || stride < least_stride) {
    return {PatchMove::Type::End, 0, End::Stalled};
  }
  return restart(PatchMove::Type::Retreat);
}

PatchMove PatchStrategy::decide(const RoundResult& round, double aim, bool may_ease) {
  if (round.error < marked_error / 2) {
    marked_error = round.error;
    marked_parameters = round.parameters;
    idle_rounds = 0;
  } else {
    ++idle_rounds;
  }
  const double growth = round.parameters / marked_parameters;
  const bool is_idle = idle_rounds >= idle_rounds_at_stall && growth >= growth_at_stall;
  const bool is_resolved = marked_error <= unresolved_error || round.error <= unresolved_error;
  if (share < 1 && round.error <= trusted) {
    kept_share = share;
    share = std::min(share * stride, 1.0);
    stride *= std::sqrt(stride);
    return restart(PatchMove::Type::Advance);
  }
  if (may_ease && !is_resolved && !round.is_undetermined && (!round.is_settled || is_idle)) {
    return retreat();
  }
  if (share == 1 && round.error <= std::max(aim, rounding_error)) {
    return {PatchMove::Type::End, 0, round.error <= aim ? End::Tolerance : End::Stalled};
  }
  if ((is_idle && (is_resolved || round.is_undetermined || growth >= growth_while_unresolved)) ||
      idle_rounds >= 8 * idle_rounds_at_stall) {
    return {PatchMove::Type::End, 0, End::Stalled};
  }
  const double wanted = share < 1 ? trusted : aim;
  return {PatchMove::Type::Refine, std::clamp(wanted / round.error / 2, knob("LEFT", least_left), most_left)};
}

} // namespace pwnn
