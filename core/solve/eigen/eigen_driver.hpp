#pragma once

#include "solve/adaptive/adaptive_loop.hpp"
#include "solve/adaptive/patch_state.hpp"
#include "solve/eigen/mode_assessment.hpp"
#include "solve/eigen/mode_search.hpp"

namespace pwnn {

/// An eigenproblem on patches. Each step finds all wanted modes in one space, which is then refined for all of them.
class EigenDriver final : public Driver, private AdaptiveProblem {
public:
  explicit EigenDriver(const DriverInput& input);

  [[nodiscard]] Step step() override;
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

private:
  struct Round {
    PatchState state; ///< Its parameters are zero.
    std::vector<Mode> modes;
  };

  [[nodiscard]] bool solve() override;
  [[nodiscard]] Decision estimate(StoppingRule& rule) override;
  [[nodiscard]] Marking mark(double left) override;
  void refine(const std::vector<PatchChange>& changes) override;

  [[nodiscard]] RowSetting setting() const;
  [[nodiscard]] double accuracy() const;
  [[nodiscard]] Wells wells() const;
  /// Makes the assessment. Modes beyond a wide gap are first found anew, from a shift of their own. Returns whether it
  /// is verified that none is missed below them.
  [[nodiscard]] bool assess(const Wells& wells);
  /// For each patch, a change that leaves it as it is.
  [[nodiscard]] std::vector<PatchChange> unchanged() const;
  void move_to(const std::shared_ptr<PatchSpace>& space);

  PatchSetup setup_;
  Budget budget_;
  ModeSearch search_;
  StoppingRule rule_;
  Round now_;
  Round best_;
  double steps_ = 0;
  bool has_lowest_ = false; ///< It is verified that no value lies below those in hand.

  // Within one step.
  ModeAssessment assessment_;
  std::unique_ptr<Pencil> pencil_; ///< Null if it would not fit the memory.
  std::optional<double> loss_;
};

} // namespace pwnn
