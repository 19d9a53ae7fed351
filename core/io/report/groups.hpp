#pragma once

#include "io/results/run_result.hpp"

#include <algorithm>
#include <functional>

namespace pwnn::report {

/// Of the finite values among some.
struct Statistics {
  std::size_t count = 0;
  double mean = 0;
  double deviation = 0; ///< Of the sample.
  Interval range;
};

/// NaN for a run that has no such figure.
using Measure = std::function<double(const RunRecord&)>;

/// The seeds of one method at one point of the sweep.
struct Group {
  std::vector<const RunRecord*> runs;

  [[nodiscard]] const RunRecord& first() const { return *runs.front(); }
  [[nodiscard]] Statistics statistics(const Measure& measure) const;
};

std::vector<Group> group_runs(const RunResult& result);

/// The largest relative L2 error of any field or, without a reference, the estimate.
double overall_error(const RunRecord& run);
/// What `overall_error` means for these runs.
std::string overall_error_name(const RunResult& result);

/// The entry, or NaN.
double lookup(const std::map<std::string, double>& values, const std::string& name);

/// The swept keys, without the tables that they stand in where that leaves them distinct.
std::vector<std::string> sweep_keys(const RunResult& result);
/// A run's value of a swept key.
std::string sweep_value(const RunRecord& run, std::size_t key);
/// "schedule = fixed, radius = 0.1", for the first keys.
std::string sweep_label(const RunRecord& run, const std::vector<std::string>& keys);

/// The position of an item, which is added if it is new.
inline std::size_t position_in(std::vector<std::string>& items, const std::string& item) {
  const auto position = static_cast<std::size_t>(std::ranges::find(items, item) - items.begin());
  if (position == items.size()) {
    items.push_back(item);
  }
  return position;
}

/// A sweep laid out with its last key across, and the method and the other keys down.
struct SweepGrid {
  std::string key;
  std::vector<std::string> columns;
  std::vector<std::string> rows;
  std::map<std::pair<std::size_t, std::size_t>, Group> cells; ///< By row and column.
};

/// Needs a sweep.
SweepGrid sweep_grid(const RunResult& result);

} // namespace pwnn::report
