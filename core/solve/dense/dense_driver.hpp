#pragma once

#include "solve/dense/next_stage.hpp"
#include "solve/dense/race.hpp"
#include "solve/driver/driver.hpp"

namespace pwnn {

/// One dense network for the whole domain: the race, then the stages, which the recipe gives or the planner chooses.
class DenseDriver : public Driver {
public:
  explicit DenseDriver(const DriverInput& input);

  [[nodiscard]] Step step() override;
  void finish() override;
  [[nodiscard]] Verdict verdict() override;

  [[nodiscard]] long steps() const override {
    return discarded_steps_ + (candidate_ ? candidate_->training.steps() : 0);
  }
  [[nodiscard]] bool has_solution() const override { return candidate_ != nullptr; }
  [[nodiscard]] std::vector<Model::Window> windows() const override;
  [[nodiscard]] std::string stage() const override { return candidate_->training.optimiser_name(); }
  [[nodiscard]] double fraction(double now) const override;
  [[nodiscard]] std::vector<double> noise() const override { return candidate_->training.evidence().noise; }
  void resolve(Settings& settings) const override;
  void hand_on(Settings& settings) const override { settings.network = candidate_->training.first_network(); }

  [[nodiscard]] Archive save() const override;
  void restore(const Archive& state) override;

private:
  [[nodiscard]] bool automatic() const { return given_stages_.empty(); }
  /// Makes a network to step in, if there is none.
  [[nodiscard]] End prepare();
  /// Looks at the held-out residual now and then, and begins the next stage when one is due.
  [[nodiscard]] End review(double now);
  void reconsider_scales();
  void rescale(const Options& scaling);
  [[nodiscard]] bool given_stage_is_over() const;
  [[nodiscard]] End next_given_stage();
  [[nodiscard]] TrainingStatus status(double now) const;
  void begin_stage(const NextStage& next, double now);
  [[nodiscard]] double step_seconds(double now) const;
  [[nodiscard]] bool reaches_verdict();
  [[nodiscard]] bool budget_is_spent(double now) const;

  std::unique_ptr<Setup> setup_;
  std::vector<Options> given_stages_;
  Budget budget_;
  const Deadline& deadline_;
  std::unique_ptr<Candidate> candidate_; // null while the race lasts, and if every candidate diverged
  double stage_start_ = 0;               // when the present stage began, or the race ended
  long first_step_ = 0;                  // the step at that time
  bool polishing_ = false;
  Archive best_;                   // the training at its least held-out residual
  double next_verdict_ = HUGE_VAL; // the residual below which to try the verdict again
  int free_verdicts_ = 0;          ///< In a row, that found the solution free to move.
  int rescalings_ = 0;
  long discarded_steps_ = 0;
  std::optional<Verdict> verdict_; // the one that met the tolerance
};

} // namespace pwnn
