#pragma once

#include "solve/adaptive/patch_state.hpp"
#include "solve/adaptive/strategy.hpp"
#include "solve/eigen/mode_assessment.hpp"
#include "solve/eigen/mode_search.hpp"

namespace pwnn {

/// An eigenproblem on patches. Each step finds all wanted modes in one space, which is then refined for all of them.
class EigenDriver final : public Driver {
public:
  explicit EigenDriver(const DriverInput& input);

  [[nodiscard]] End prepare(const Pause& pause) override;
  double step() override;
  [[nodiscard]] Move review(double now) override;
  [[nodiscard]] End adapt(double now) override;
  void finish() override {}
  [[nodiscard]] Verdict verdict() override { return best_.state.verdict; }
  [[nodiscard]] long steps() const override { return static_cast<long>(steps_); }

  [[nodiscard]] bool has_solution() const override { return !best_.modes.empty(); }
  [[nodiscard]] std::vector<Model::Window> windows() const override;
  [[nodiscard]] std::string stage() const override { return std::to_string(now_.state.space->patches()) + " patches"; }
  [[nodiscard]] double fraction(double now) const override { return budget_.fraction(now, steps()); }
  [[nodiscard]] std::vector<double> noise() const override { return {}; }
  void resolve(Settings& settings) const override { resolve_steps(settings, budget_, steps_); }

  [[nodiscard]] Archive save() const override;
  void restore(const Archive& state) override;
  /// Whether a saved state is one of this driver.
  [[nodiscard]] static bool wrote(const Archive& state) { return state.arrays.contains("eigen"); }

private:
  struct Round {
    PatchState state; ///< Its parameters are zero.
    std::vector<Mode> modes;
  };

  [[nodiscard]] RowSetting setting() const;

  void move_to(const std::shared_ptr<PatchSpace>& space);

  PatchSetup setup_;
  Budget budget_;
  ModeSearch search_;
  PatchStrategy strategy_;
  Round now_;
  Round best_;
  double steps_ = 0;

  // Within one step.
  ModeAssessment assessment_;
  PatchMove move_;
  double step_start_ = 0;
};

} // namespace pwnn
