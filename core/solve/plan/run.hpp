#pragma once

#include "solve/driver/loop.hpp"
#include "solve/plan/plan.hpp"

namespace pwnn {

/// Throws Unsupported if the method cannot treat the problem.
std::unique_ptr<Driver> make_driver(DriverKind kind, const DriverInput& input);

/// One plan carried out: a driver for each time window, the monitor's calls, and the conclusion.
class Run {
public:
  /// `problem` is the one that the driver gets. `saved` is what `save` gave, or empty. All arguments outlive this.
  Run(const Problem& problem, const FullPlan& plan, Registry& registry, Monitor& monitor, const Archive& saved,
      double seconds_spent);

  [[nodiscard]] Solution solve();
  /// Whether the driver has met something that it cannot get past, and that another might.
  [[nodiscard]] bool is_stuck() const {
    return !windows_.empty() && !is_abandoned() && windows_.back().driver->is_stuck();
  }
  [[nodiscard]] Archive save(double now) const;

  Archive earlier_attempt; ///< Goes into every checkpoint under that name.

private:
  struct WindowRun {
    std::unique_ptr<Driver> driver;
    double start = 0; ///< On the run's clock.
    Outcome outcome = {};
  };

  [[nodiscard]] long steps() const;
  [[nodiscard]] bool diverged() const { return !windows_.empty() && windows_.back().outcome.end == End::Diverged; }
  [[nodiscard]] bool is_abandoned() const { return !windows_.empty() && windows_.back().outcome.is_abandoned; }
  [[nodiscard]] bool has_model() const {
    return std::ssize(windows_) == count_ && windows_.back().driver->has_solution();
  }
  void solve_windows();
  void solve_window(int window);
  [[nodiscard]] bool on_wait(double now);
  /// Lets work go on for this share of the grace past the budget.
  void allow_grace(double share);
  /// The state after the last whole step, or one shortly before.
  void checkpoint_whole_state();
  void report(std::optional<double> loss);
  [[nodiscard]] Model model() const;
  /// A sentence on what keeps the problem from having one solution. Else nothing.
  [[nodiscard]] std::string find_flaw(double error, bool is_ill_conditioned) const;
  void conclude(Solution& solution);
  [[nodiscard]] Settings resolved() const;

  const Problem& problem_;
  const FullPlan& plan_;
  Settings settings_;
  Registry& registry_;
  Monitor& monitor_;
  const Archive& saved_;
  Deadline deadline_;
  int count_ = 1;
  std::vector<WindowRun> windows_;
  Archive snapshot_; ///< To resume from, if a step is given up.
  double next_snapshot_ = 0;
  bool is_interrupted_ = false;
  bool is_between_steps_ = false; ///< When it was interrupted.
};

} // namespace pwnn
