#include "solve/steady/continuation.hpp"

#include <algorithm>

namespace pwnn {
namespace {

/// Past this Péclet number, least squares smears an unresolved layer over the whole domain, and hides where it is.
constexpr double steep_peclet = 8;
/// Without a solution to start from, each attempt is this much easier.
constexpr double cold_stride = 8;
constexpr double least_share = 1e-12;
constexpr double longest_stride = 8;
/// Steps this short mean that the solutions turn back, or cease.
constexpr double least_stride = 1.01;

} // namespace

Continuation::Move Continuation::after(const RoundResult& round, const StoppingRule& rule, bool is_settled,
                                       double peclet) {
  ++rounds;
  if (share < 1 && round.error <= trusted_error) {
    kept_share = share;
    stride = rounds == 1 ? std::min(stride * std::sqrt(stride), longest_stride) : stride;
    share = share * stride * std::sqrt(stride) > 1 ? 1 : share * stride;
    rounds = 0;
    return Move::Advance;
  }
  const bool hides_layer = peclet > steep_peclet && (kept_share == 0 ? rounds >= 3 : rule.is_idle(round));
  if (rule.is_resolved(round) || (is_settled && !hides_layer)) {
    return Move::Stay;
  }
  stride = kept_share > 0 ? std::sqrt(share / kept_share) : stride;
  share = kept_share > 0 ? kept_share * stride : share / std::max(cold_stride, peclet / cold_stride);
  rounds = 0;
  return share < least_share || stride < least_stride ? Move::GiveUp : Move::Backtrack;
}

} // namespace pwnn
