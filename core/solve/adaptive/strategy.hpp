#pragma once

#include "solve/driver/verdict.hpp"

#include <cmath>

namespace pwnn {

/// What the steps in one space, on one problem of the continuation, have come to.
struct RoundResult {
  bool is_settled = true; ///< Gauss-Newton has converged there.
  double error = 0;
  bool is_undetermined = false;
  double parameters = 0;
  double peclet = 0; ///< See `peclet_number`.
};

/// What to do after a round.
struct PatchMove {
  enum class Type {
    Refine,
    Advance, ///< Keep this solution to come back to, and go on to a harder problem.
    Retreat, ///< Go back to the solution that was kept, or to rest, and take an easier problem.
    End,
  };
  Type type = Type::Refine;
  double left = 0; ///< For `Refine`: the share of the error that may stay.
  End reason = End::Running;
};

/// Up to this error, a solution is taken to be near the true one, and a safe start.
constexpr double trusted_error = 0.05;

/// By how much the estimate must undercut the tolerance. Refinement tests it: the fields move by about as much as their
/// error falls. Where the estimate fell by that much or more, it errs on the safe side.
struct ToleranceMargin {
  /// At a strong singularity the estimate may be this much too low.
  static constexpr double untested = 3;

  double factor = untested;
  double marked_error = HUGE_VAL; ///< The estimate when the present test began.
  double moved = 0;               ///< How far the steps have changed the fields since.

  /// After each round. A test ends when the estimate has halved, and its result stands until the next one ends.
  void update(double error);
};

/// Decides between refinement, continuation and the end. It knows no clock, and is plain data.
struct PatchStrategy {
  /// `aim` is the error at which to stop, or 0. A problem `may_relax` unless measurements or an energy fix its terms.
  [[nodiscard]] PatchMove decide(const RoundResult& round, double aim, bool may_relax);

  double share = 1;               ///< The present problem of the continuation: see `relaxed`.
  double kept_share = 0;          ///< The hardest that has been solved, or 0.
  double stride = 3;              ///< The factor to the next one.
  double rounds = 0;              ///< Spent on the present problem.
  double marked_error = HUGE_VAL; ///< When the error last halved,
  double marked_parameters = 0;   ///< the size of the space then,
  double idle_rounds = 0;         ///< and the rounds since.

private:
  [[nodiscard]] PatchMove retreat(double peclet);
  PatchMove restart(PatchMove::Type type);
};

} // namespace pwnn
