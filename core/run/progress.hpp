#pragma once

#include "pwnn/solve.hpp"

#include <optional>
#include <string>

namespace pwnn {

/// Sends the log to standard error, in a form that can share a terminal with a progress bar.
void start_console_log(bool allow_bar);

/// One run's progress: a bar where `start_console_log` found a terminal, and a log line now and then elsewhere.
class ProgressDisplay {
public:
  explicit ProgressDisplay(std::string label) : label_(std::move(label)) {}
  ProgressDisplay(const ProgressDisplay&) = delete;
  ProgressDisplay& operator=(const ProgressDisplay&) = delete;
  ~ProgressDisplay();

  /// Cheap enough to call at every step.
  void show(const Progress& progress, std::optional<double> error);

private:
  std::string label_;
  std::optional<double> shown_at_;
};

} // namespace pwnn
