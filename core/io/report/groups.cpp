#include "io/report/groups.hpp"

#include <cmath>
#include <numeric>
#include <set>

namespace pwnn::report {

Statistics Group::statistics(const Measure& measure) const {
  std::vector<double> values;
  for (const RunRecord* run : runs) {
    if (const double value = measure(*run); std::isfinite(value)) {
      values.push_back(value);
    }
  }
  if (values.empty()) {
    return {0, NAN, NAN, {NAN, NAN}};
  }
  const auto count = static_cast<double>(values.size());
  const double mean = std::accumulate(values.begin(), values.end(), 0.0) / count;
  double squares = 0;
  for (const double value : values) {
    squares += (value - mean) * (value - mean);
  }
  const auto [low, high] = std::ranges::minmax(values);
  return {values.size(), mean, std::sqrt(squares / std::max(count - 1, 1.0)), {low, high}};
}

std::vector<Group> group_runs(const RunResult& result) {
  std::vector<Group> groups;
  std::map<std::pair<int, std::string>, std::size_t> positions;
  for (const RunRecord& run : result.runs) {
    const auto [position, is_new] = positions.try_emplace({run.point, run.method}, groups.size());
    (is_new ? groups.emplace_back() : groups[position->second]).runs.push_back(&run);
  }
  return groups;
}

double overall_error(const RunRecord& run) {
  double largest = run.errors.empty() ? run.estimated_error.value_or(NAN) : 0;
  for (const auto& [field, error] : run.errors) {
    largest = std::isnan(largest) || largest > error.relative_l2 ? largest : error.relative_l2;
  }
  return largest;
}

std::string overall_error_name(const RunResult& result) {
  std::size_t fields = 0;
  for (const RunRecord& run : result.runs) {
    fields = std::max(fields, run.errors.size());
  }
  return fields == 0 ? "estimated error" : fields == 1 ? "relative L2" : "largest relative L2";
}

double lookup(const std::map<std::string, double>& values, const std::string& name) {
  const auto entry = values.find(name);
  return entry == values.end() ? NAN : entry->second;
}

std::vector<std::string> sweep_keys(const RunResult& result) {
  if (result.runs.empty()) {
    return {};
  }
  std::vector<std::string> full;
  std::vector<std::string> brief;
  for (const auto& [key, value] : result.runs.front().sweep) {
    full.push_back(key);
    brief.push_back(key.substr(key.rfind('.') + 1));
  }
  return std::set(brief.begin(), brief.end()).size() == brief.size() ? brief : full;
}

std::string sweep_value(const RunRecord& run, std::size_t key) {
  return key < run.sweep.size() ? run.sweep[key].second : "";
}

std::string sweep_label(const RunRecord& run, const std::vector<std::string>& keys) {
  std::string label;
  for (std::size_t key = 0; key < keys.size(); ++key) {
    label += (key > 0 ? ", " : "") + keys[key] + " = " + sweep_value(run, key);
  }
  return label;
}

SweepGrid sweep_grid(const RunResult& result) {
  std::vector<std::string> keys = sweep_keys(result);
  SweepGrid grid;
  grid.key = keys.back();
  keys.pop_back();
  const bool one_method =
      std::ranges::all_of(result.runs, [&](const RunRecord& run) { return run.method == result.runs[0].method; });
  for (const Group& group : group_runs(result)) {
    const RunRecord& run = group.first();
    const std::string label =
        keys.empty() ? run.method : (one_method ? "" : run.method + ", ") + sweep_label(run, keys);
    grid.cells[{position_in(grid.rows, label), position_in(grid.columns, sweep_value(run, keys.size()))}] = group;
  }
  return grid;
}

} // namespace pwnn::report
