#pragma once

#include "solve/adaptive/patch_state.hpp"
#include "solve/adaptive/strategy.hpp"
#include "solve/optimise/newton.hpp"
#include "solve/steady/restarts.hpp"

namespace pwnn {

/// A steady problem on patches. A round takes Gauss-Newton steps in one space until they settle, and ends with an
/// estimate. A step depends on nothing but the state that `save` gives, so a resumed run has the same bits.
class SteadyDriver final : public Driver {
public:
  explicit SteadyDriver(const DriverInput& input) : setup_(input), budget_(input.budget) {}

  [[nodiscard]] End prepare(const Pause& pause) override;
  double step() override;
  [[nodiscard]] Move review(double now) override;
  [[nodiscard]] End adapt(double now) override;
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

  /// Whether a saved state is one of this driver.
  [[nodiscard]] static bool wrote(const Archive& state) { return state.arrays.contains("patches"); }

private:
  struct Counters {
    double steps = 0;
    double steps_in_round = 0;
    double last_error = 1;
    double first_step = 0; ///< Of the present start.
    double best_step = 0;
    ToleranceMargin margin = {};
  };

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
  [[nodiscard]] End refine();

  PatchSetup setup_;
  Budget budget_;
  PatchState now_;
  PatchState kept_; ///< The hardest problem of the continuation that is solved.
  PatchState best_;
  PatchStrategy strategy_;
  Restarts restarts_;
  Counters counters_;

  // Within one step.
  Problem relaxed_;
  Blocks blocks_;
  std::optional<NewtonStep> last_; ///< None if memory ran out.
  Estimate estimate_;
  PatchMove move_;
  double step_start_ = 0;
  double step_seconds_ = 0;
};

} // namespace pwnn
