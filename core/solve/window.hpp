#pragma once

#include "solve/planner.hpp"
#include "solve/race.hpp"
#include "solve/verdict.hpp"

namespace pwnn {

/// Solves a problem over one time window, or a steady problem whole: the race, the stages and the verdict.
class WindowSolver {
public:
  enum class End { Running, Stages, Budget, Stalled, Tolerance, Diverged };

  /// Called after every step with its loss, and during the race without one. It may end the run by throwing.
  using Observer = std::function<void(std::optional<double> loss)>;

  WindowSolver(const Problem& problem, const Settings& settings, Registry& registry, int window, Budget budget,
               const Clock& clock);

  /// Goes on from where it stands.
  void run(const Observer& observer);

  /// Null while the race lasts, and if every candidate diverged.
  [[nodiscard]] const Training* training() const { return entrant_ ? &entrant_->training : nullptr; }
  [[nodiscard]] const Setup& setup() const { return *setup_; }
  /// Those that were thrown away count too.
  [[nodiscard]] long steps() const { return discarded_steps_ + (entrant_ ? entrant_->training.steps() : 0); }
  [[nodiscard]] double fraction(double now) const;
  [[nodiscard]] End end() const { return end_; }
  [[nodiscard]] const std::string& divergence() const { return divergence_; }
  [[nodiscard]] const Verdict& verdict();

  [[nodiscard]] Archive save() const;
  void restore(const Archive& state);

private:
  void start(const Observer& observer);
  void reconsider_scales();
  void rescale(const Options& scaling);
  [[nodiscard]] End next_given_stage();
  [[nodiscard]] End review(double now);
  [[nodiscard]] bool meets_tolerance();

  std::unique_ptr<Setup> setup_;
  std::vector<Options> given_stages_;
  Budget budget_;
  const Clock& clock_;
  std::unique_ptr<Entrant> entrant_;
  Planner planner_;
  Archive best_;                   // the training at its least held-out residual
  double next_verdict_ = HUGE_VAL; // the residual below which to try the verdict again
  int rescalings_ = 0;
  long discarded_steps_ = 0;
  End end_ = End::Running;
  std::string divergence_;
  std::optional<Verdict> verdict_;
};

} // namespace pwnn
