#pragma once

#include "io/results/run_result.hpp"
#include "pwnn/solve.hpp"
#include "study/comparison/error_meter.hpp"
#include "study/comparison/progress.hpp"

#include <chrono>
#include <exception>
#include <filesystem>
#include <optional>

namespace pwnn {

/// Keeps one run's history and errors, shows its progress, writes its checkpoints and stops it on a signal.
class RunMonitor : public Monitor {
public:
  struct Setup {
    std::string label;
    std::string identity; ///< A checkpoint serves only the run that has the same.
    std::filesystem::path checkpoint;
    std::filesystem::path workspace;
    double checkpoint_seconds = 0;
    EngineSettings engine;
    bool writes = true; ///< False on the ranks that only help with a run.
    Watcher watcher = {};
  };

  RunMonitor(Setup setup, const ErrorMeter& meter);

  /// Takes up the history in the checkpoint, and returns the solver's part of it. None if there is no checkpoint.
  /// Throws InputError if it is damaged or another run's.
  std::optional<Archive> restore();

  void on_plan(const Plan& /*plan*/) override {} // The comparison has logged it, once for all runs.
  void on_wait(const Progress& progress) override { display_.show(progress, std::nullopt); }
  void on_step(const Progress& progress) override;
  bool interrupted() override;
  bool wants_checkpoint() override;
  void checkpoint(const Archive& state) override;
  /// Makes the folder. Ranks that share a run have none, since each must find all it needs in the checkpoint.
  [[nodiscard]] std::filesystem::path workspace() const override;

  /// Throws if a checkpoint could not be written. That is why the run stopped, then.
  void check_written() const;
  /// Measures the final model, closes the history, and adds the errors to the record.
  void finish(const Solution& solution, RunRecord& record);
  [[nodiscard]] const History& history() const { return history_; }

private:
  using Clock = std::chrono::steady_clock;

  [[nodiscard]] bool errors_are_due(const Progress& progress) const;
  std::vector<FieldError> measure(const Model& model, HistoryRow& row, bool may_be_best);
  [[nodiscard]] bool agreed(bool decision) const;

  Setup setup_;
  const ErrorMeter& meter_;
  ProgressDisplay display_;
  History history_;
  std::optional<HistoryRow> latest_;
  std::vector<BestError> best_;
  std::optional<double> shown_error_;
  double measuring_seconds_ = 0;
  Clock::time_point started_ = Clock::now();
  Clock::time_point saved_ = Clock::now();
  std::exception_ptr write_failure_;
};

} // namespace pwnn
