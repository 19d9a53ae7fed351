#pragma once

#include "solve/adaptive/adaptive_loop.hpp"
#include "solve/adaptive/patch_state.hpp"
#include "solve/optimise/newton.hpp"
#include "solve/steady/blind_spots.hpp"
#include "solve/steady/continuation.hpp"
#include "solve/steady/restarts.hpp"
#include "solve/steady/unbounded.hpp"

namespace pwnn {

/// A steady problem on patches. A round takes Gauss-Newton steps in one space until they settle, and ends with an
/// estimate. A step depends on nothing but the state that `save` gives, so a resumed run has the same bits.
class SteadyDriver final : public Driver, private AdaptiveProblem {
public:
  explicit SteadyDriver(const DriverInput& input)
      : setup_(input), budget_(input.budget), values_(setup_.problem.equations) {}

  [[nodiscard]] Step step() override;
  void abandon_step() override;
  void finish() override;
  [[nodiscard]] Verdict verdict() override;

  [[nodiscard]] long steps() const override { return static_cast<long>(counters_.steps); }
  [[nodiscard]] bool has_solution() const override { return now_.space != nullptr; }
  [[nodiscard]] std::vector<Model::Window> windows() const override { return {now_.window()}; }
  [[nodiscard]] std::string stage() const override;
  [[nodiscard]] double fraction(double now) const override { return budget_.fraction(now, steps()); }
  [[nodiscard]] std::vector<double> noise() const override { return now_.measurements.noise; }
  void resolve(Settings& settings) const override;
  [[nodiscard]] Archive save() const override;
  void restore(const Archive& state) override;

  /// Starts from the solution of a problem with the same shape, materials and scales, in place of rest.
  void start_from(const PatchState& near);
  /// After `finish`: the factored rows of the solution. Those of the last step serve if they are still right.
  [[nodiscard]] TreeLinearisation& factored_rows();
  [[nodiscard]] const PatchSetup& setup() const { return setup_; }
  [[nodiscard]] const PatchState& state() const { return now_; }

private:
  struct Counters {
    double steps = 0;
    double steps_in_round = 0;
    double last_error = 1;
    double first_step = 0; ///< Of the present start.
    double best_step = 0;
    double moved_since_best = 0; ///< How far the steps have changed the fields.
    double guard_share = 0;      ///< Of the `PoleGuard`, once a solution has crossed a pole.
    double kept_stiffness = 0;   ///< Of the weakest motion of the last easier problem that was solved.
    double met_free_motion = 0;  ///< In an easier problem, on the way to this one.
    double blind_rounds = 0;     ///< That only blind spots have called for.

    NamedNumbers named() {
      return {{"steps", &steps},
              {"steps_in_round", &steps_in_round},
              {"last_error", &last_error},
              {"first_step", &first_step},
              {"best_step", &best_step},
              {"moved_since_best", &moved_since_best},
              {"guard_share", &guard_share},
              {"kept_stiffness", &kept_stiffness},
              {"met_free_motion", &met_free_motion},
              {"blind_rounds", &blind_rounds}};
    }
  };

  [[nodiscard]] bool solve() override;
  [[nodiscard]] Decision estimate(StoppingRule& rule) override;
  [[nodiscard]] Marking mark(double left) override;
  void refine(const std::vector<PatchChange>& changes) override;

  /// False if their step would not fit the memory.
  [[nodiscard]] bool build_rows();
  /// False if memory ran out.
  [[nodiscard]] bool take_newton_step();
  [[nodiscard]] Decision review_round(StoppingRule& rule);
  /// The rule's decision, unless the continuation moves to another problem.
  [[nodiscard]] Decision decide(StoppingRule& rule);
  /// The present problem of the continuation, with its poles guarded.
  [[nodiscard]] Problem posed() const;
  [[nodiscard]] PoleGuard guard() const { return {setup_.scales.offsets, counters_.guard_share}; }
  /// Raises the verdict's error by what the estimate cannot see, and the estimate's by what the quantities need.
  void complete_verdict(bool is_settled);
  /// For a new problem, on which the rounds so far have no bearing.
  void forget_rounds();
  [[nodiscard]] bool may_relax() const { return !setup_.problem.energy && setup_.problem.data.empty(); }
  [[nodiscard]] FieldNorm norm() const { return setup_.norm(*now_.space, now_.parameters); }
  /// Runs `work`. If memory runs out and there is an earlier solution to fall back on, it returns false.
  [[nodiscard]] bool fits_memory(const std::function<void()>& work) const;
  [[nodiscard]] bool has_settled(const FieldNorm& norm) const;
  /// Judges the state, and keeps it if it is the best. Returns what the measurements' weights call for.
  [[nodiscard]] MeasurementWeights::Next end_round(const FieldNorm& norm, bool is_settled);
  /// After a poor fit: whether there is a new state to go on from, with other guesses or at last the best of all.
  [[nodiscard]] bool restart();
  void start_from_rest(const Problem& relaxed);

  PatchSetup setup_;
  Budget budget_;
  ValueSamples values_;
  PatchState now_;
  PatchState kept_; ///< The hardest problem of the continuation that is solved.
  PatchState best_;
  StoppingRule rule_;
  ToleranceMargin margin_;
  Continuation continuation_;
  Restarts restarts_;
  GrowthWatch growth_;
  Counters counters_;

  // Within one step.
  Problem relaxed_;
  Blocks blocks_;
  std::optional<NewtonStep> last_; ///< None if memory ran out.
  Estimate estimate_;
  BlindSpots blind_;
  bool is_settled_ = false;
  bool is_spent_ = false; ///< The budget allows no further step.
};

} // namespace pwnn
