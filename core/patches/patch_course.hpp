#pragma once

#include "course/course.hpp"
#include "method/scales.hpp"
#include "optimise/newton.hpp"
#include "patches/refinement.hpp"
#include "patches/rows.hpp"
#include "patches/strategy.hpp"

namespace pwnn {

/// A steady problem on patches. A round takes Gauss-Newton steps in one space until they settle, and ends with an
/// estimate. A step depends on nothing but the state that `save` gives, so a resumed run has the same bits.
class PatchCourse final : public Course {
public:
  explicit PatchCourse(const Assignment& assignment);

  [[nodiscard]] End prepare(const Pause& pause) override;
  double step() override;
  [[nodiscard]] Move review(double now) override;
  [[nodiscard]] End adapt(double now) override;
  void finish() override;
  [[nodiscard]] Verdict verdict() override;

  [[nodiscard]] long steps() const override { return static_cast<long>(progress_.steps); }
  [[nodiscard]] bool has_solution() const override { return now_.space != nullptr; }
  [[nodiscard]] std::vector<Model::Window> windows() const override { return {window_of(now_)}; }
  [[nodiscard]] std::string stage() const override;
  [[nodiscard]] double fraction(double now) const override { return budget_.fraction(now, steps()); }
  [[nodiscard]] std::vector<double> noise() const override { return now_.noise; }
  void resolve(Settings& settings) const override;
  [[nodiscard]] Archive save() const override;
  void restore(const Archive& state) override;

  /// Whether a saved state is one of this course.
  [[nodiscard]] static bool wrote(const Archive& state) { return state.arrays.contains("patches"); }

private:
  /// A solution, with all that its rows depend on.
  struct State {
    std::shared_ptr<PatchSpace> space;
    std::vector<double> parameters;
    std::vector<double> sizes;       ///< The variation of each field.
    std::vector<double> noise;       ///< Of each set of measurements.
    double data_weight = 100;        ///< Of the measurements together, against the equations.
    double share = 1;                ///< Of the problem that it was last judged on.
    std::vector<double> errors = {}; ///< In each site, once it is judged.
    Verdict verdict = {HUGE_VAL};
  };
  struct Tally {
    double steps = 0;
    double steps_in_round = 0;
    double last_error = 1;
  };

  [[nodiscard]] std::shared_ptr<PatchSpace> space_on(Tiling tiling) const;
  [[nodiscard]] std::vector<SiteChange> unchanged_sites() const;
  [[nodiscard]] bool may_ease() const { return !problem_.energy && problem_.data.empty(); }
  void start();
  void start_at_rest();
  void move_to(const std::vector<SiteChange>& changes);
  [[nodiscard]] End refine(double now);
  [[nodiscard]] RowSetting row_setting() const;
  void add_measurements(Blocks& blocks) const;
  [[nodiscard]] double temperature() const;
  [[nodiscard]] double memory_limit() const;
  [[nodiscard]] FieldNorm norm() const;
  void judge(const FieldNorm& norm);
  [[nodiscard]] bool reweighs_measurements();
  [[nodiscard]] Model::Window window_of(const State& state) const;
  [[nodiscard]] Archive save_state(const State& state) const;
  [[nodiscard]] State restore_state(const Archive& saved) const;

  Problem problem_;
  Settings settings_;
  Registry& registry_;
  Budget budget_;
  const Clock& clock_;
  Scales scales_;
  std::vector<double> energy_sizes_;
  bool is_linear_;
  DegreeRange degrees_;
  Terrain terrain_;
  Ansatz ansatz_;
  std::shared_ptr<PatchEngine::Workshop> workshop_;

  State now_;
  State kept_; ///< The hardest problem of the continuation that is solved.
  State best_;
  PatchStrategy strategy_;
  Tally progress_;

  // Within one step.
  Problem eased_;
  Blocks blocks_;
  NewtonStep last_;
  Estimate estimate_;
  PatchMove move_;
  double step_start_ = 0;
  double step_seconds_ = 0;
  bool is_out_of_memory_ = false;
};

} // namespace pwnn
