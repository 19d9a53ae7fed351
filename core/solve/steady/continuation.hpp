#pragma once

#include "solve/adaptive/stopping_rule.hpp"

namespace pwnn {

/// Leads from easier problems to the true one, where Gauss-Newton finds no way from rest. It is plain data.
struct Continuation {
  enum class Move {
    Stay,
    Advance,   ///< Keep this solution to come back to, and go on to a harder problem.
    Backtrack, ///< Go back to the solution that was kept, or to rest, and take an easier problem.
    GiveUp,
  };

  /// After the rule has noted the round. `is_settled` says whether Gauss-Newton has converged in it. See
  /// `peclet_number`. Any move but `Stay` has changed the share.
  [[nodiscard]] Move after(const RoundResult& round, const StoppingRule& rule, bool is_settled, double peclet);

  NamedNumbers named() {
    return {{"share", &share}, {"kept_share", &kept_share}, {"stride", &stride}, {"rounds", &rounds}};
  }

  double share = 1;      ///< The present problem: see `relaxed`.
  double kept_share = 0; ///< The hardest that has been solved, or 0.
  double stride = 3;     ///< The factor to the next one.
  double rounds = 0;     ///< Spent on the present problem.
};

} // namespace pwnn
