#pragma once

#include "study/comparison/comparison.hpp"

#include <atomic>
#include <mutex>
#include <tuple>

namespace pwnn::python {

/// The runs of one recipe. One thread calls `run`, and any other may watch and stop it.
class SolveJob {
public:
  using Shown = std::tuple<std::string, double, std::string>; ///< The arguments of `Watcher::show`.

  SolveJob(ComparisonRequest request, std::vector<std::filesystem::path> plugins);

  void run();
  void stop() { stops_ = true; }
  /// None before the first step.
  std::optional<Shown> progress();

private:
  ComparisonRequest request_;
  std::vector<std::filesystem::path> plugins_;
  std::atomic<bool> stops_ = false;
  std::mutex mutex_;
  std::optional<Shown> shown_;
};

} // namespace pwnn::python
