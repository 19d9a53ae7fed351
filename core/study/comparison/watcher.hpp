#pragma once

#include <functional>
#include <string>

namespace pwnn {

/// For a host program that keeps the signals and the terminal to itself. Both are called on the solving thread.
struct Watcher {
  /// Asked between steps. True has the effect of SIGINT.
  std::function<bool()> wants_stop = [] { return false; };
  /// Called up to ten times a second with the run's name, its share of the budget and a line of figures. May be empty.
  std::function<void(const std::string& label, double fraction, const std::string& figures)> show = {};
};

} // namespace pwnn
