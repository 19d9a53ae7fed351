#pragma once

#include "pwnn/log.hpp"
#include "pwnn/solve.hpp"
#include "study/comparison/watcher.hpp"

#include <optional>
#include <string>

namespace pwnn {

/// Sends the log to standard error, in a form that can share a terminal with a progress bar.
void start_console_log(bool allow_bar);

/// Sends the log to `receive` instead, one message at a time, on the thread that logs.
void divert_log(std::function<void(LogLevel level, std::string_view text)> receive);

/// One run's progress: a bar where `start_console_log` found a terminal, and a log line now and then elsewhere.
/// The watcher sees it too.
class ProgressDisplay {
public:
  ProgressDisplay(std::string label, Watcher watcher) : label_(std::move(label)), watcher_(std::move(watcher)) {}
  ProgressDisplay(const ProgressDisplay&) = delete;
  ProgressDisplay& operator=(const ProgressDisplay&) = delete;
  ~ProgressDisplay();

  /// Cheap enough to call at every step.
  void show(const Progress& progress, std::optional<double> error);

private:
  std::string label_;
  Watcher watcher_;
  std::optional<double> shown_at_;
  std::optional<double> watched_at_;
};

} // namespace pwnn
