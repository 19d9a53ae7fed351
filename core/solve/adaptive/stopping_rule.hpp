#pragma once

#include "solve/driver/budget.hpp"
#include "solve/driver/named_numbers.hpp"
#include "solve/driver/verdict.hpp"

namespace pwnn {

/// Up to this error, a solution is taken to be near the true one, and a safe start.
constexpr double trusted_error = 0.05;
/// From one round to the next, chance alone moves the estimate by less than this factor.
constexpr double estimate_scatter = 10;
/// Double precision allows no more.
constexpr double rounding_error = 1e-13;

/// What the solve in one space has come to.
struct RoundResult {
  double error = 0;
  double aim = 0; ///< The error at which to stop, or 0.
  double parameters = 0;
  bool is_undetermined = false;
};

/// What follows a round.
struct Decision {
  End end = End::Running;
  /// For a refinement: the share of the error that may stay. Without it, the same space is solved again.
  std::optional<double> left = {};
};

/// Ends refinement at the aim, or when the error no longer falls. It knows no clock, and is plain data.
struct StoppingRule {
  /// Notes the round, and decides.
  [[nodiscard]] Decision decide(const RoundResult& round);
  /// These two speak of the round that was last noted.
  [[nodiscard]] bool is_idle(const RoundResult& round) const;
  [[nodiscard]] bool is_resolved(const RoundResult& round) const;

  NamedNumbers named() {
    return {{"marked_error", &marked_error}, {"marked_parameters", &marked_parameters}, {"idle_rounds", &idle_rounds}};
  }

  double marked_error = HUGE_VAL; ///< When the error last halved,
  double marked_parameters = 0;   ///< the size of the space then,
  double idle_rounds = 0;         ///< and the rounds since.
};

/// By how much the estimate must undercut the tolerance. Refinement tests it: the fields move by about as much as their
/// error falls. Where the estimate fell by that much or more, it errs on the safe side.
struct ToleranceMargin {
  /// At a strong singularity the estimate may be this much too low.
  static constexpr double untested = 3;

  /// After each round. A test ends when the estimate has halved, and its result stands until the next one ends.
  void update(double error);
  /// The estimate, raised as far as the last test has shown it to fall short by more than the margin allows.
  [[nodiscard]] double corrected(double error) const { return error * std::max(shortfall / untested, 1.0); }
  /// As in `RoundResult`.
  [[nodiscard]] double aim(const Budget& budget) const {
    return budget.stops_at_tolerance ? budget.tolerance / factor : 0;
  }

  NamedNumbers named() {
    return {{"factor", &factor}, {"marked_error", &marked_error}, {"moved", &moved}, {"shortfall", &shortfall}};
  }

  double factor = untested;
  double marked_error = HUGE_VAL; ///< The estimate when the present test began.
  double moved = 0;               ///< How far the steps have changed the fields since.
  double shortfall = 1;           ///< How far they moved in the last test, over what the estimate had promised.
};

} // namespace pwnn
