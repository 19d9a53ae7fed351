#include "io/interchange/region_tables.hpp"

#include "pwnn/domain.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace pwnn::interchange {
namespace {

/// The least and the greatest of every `stride`-th value.
Interval range_of(std::span<const double> values, std::size_t stride) {
  Interval range = {values[0], values[0]};
  for (std::size_t i = 0; i < values.size(); i += stride) {
    range = {std::min(range.low, values[i]), std::max(range.high, values[i])};
  }
  return range;
}

/// Those that the box around an element reaches into, or nearly does.
std::vector<std::size_t> bins_of(std::span<const double> corners, const RegionTables& tables) {
  constexpr double margin = 0.01;
  const std::size_t axes = tables.grid.shape[1];
  const std::vector<double>& grid = tables.grid.values;
  std::vector<std::size_t> bins = {0};
  for (std::size_t axis = 0; axis < axes; ++axis) {
    const auto step_at = [&](double x, double shift) {
      const double step = (x - grid[axis]) * grid[axes + axis] + shift;
      return static_cast<std::size_t>(std::clamp(step, 0.0, static_cast<double>(tables.side - 1)));
    };
    const Interval range = range_of(corners.subspan(axis), axes);
    std::vector<std::size_t> wider;
    for (std::size_t step = step_at(range.low, -margin); step <= step_at(range.high, margin); ++step) {
      for (const std::size_t bin : bins) {
        wider.push_back(bin + step * static_cast<std::size_t>(grid[2 * axes + axis]));
      }
    }
    bins = std::move(wider);
  }
  return bins;
}

void sort_into_bins(RegionTables& tables) {
  const std::size_t elements = tables.corners.shape[0];
  const std::size_t axes = tables.corners.shape[2];
  const std::span<const double> corners = tables.corners.values;
  tables.side = static_cast<std::size_t>(std::ceil(std::pow(elements, 1 / static_cast<double>(axes))));
  tables.grid = {{3, axes}, std::vector<double>(3 * axes)};
  std::size_t count = 1;
  for (std::size_t axis = 0; axis < axes; ++axis, count *= tables.side) {
    const Interval range = range_of(corners.subspan(axis), axes);
    tables.grid.values[axis] = range.low;
    tables.grid.values[axes + axis] = static_cast<double>(tables.side) / range.length();
    tables.grid.values[2 * axes + axis] = static_cast<double>(count);
  }
  std::vector<std::vector<double>> bins(count);
  const std::size_t width = (axes + 1) * axes;
  for (std::size_t element = 0; element < elements; ++element) {
    for (const std::size_t bin : bins_of(corners.subspan(element * width, width), tables)) {
      bins[bin].push_back(static_cast<double>(element));
    }
  }
  std::vector<double>& candidates = tables.candidates.values;
  tables.firsts = {{count + 1}, {0}};
  for (const std::vector<double>& bin : bins) {
    candidates.insert(candidates.end(), bin.begin(), bin.end());
    tables.firsts.values.push_back(static_cast<double>(candidates.size()));
  }
  tables.candidates.shape = {candidates.size()};
}

} // namespace

std::optional<RegionTables> RegionTables::of(const ExternalFunction& function) {
  const SavedFunction saved = function.save();
  if (saved.type != "mesh_region") {
    return std::nullopt;
  }
  const auto axes = static_cast<std::size_t>(function.arity());
  const std::vector<double>& nodes = saved.data.array("nodes");
  const std::vector<double>& cells = saved.data.array("cells");
  const std::size_t elements = cells.size() / (axes + 1);
  RegionTables tables;
  tables.corners.shape = {elements, axes + 1, axes};
  for (const double node : cells) {
    std::copy_n(&nodes[static_cast<std::size_t>(node) * axes], axes, std::back_inserter(tables.corners.values));
  }
  tables.members = {{elements}, std::vector<double>(elements)};
  for (const double member : saved.data.array("members")) {
    tables.members.values[static_cast<std::size_t>(member)] = 1;
  }
  tables.is_alone = saved.data.number("reach") == std::numeric_limits<double>::max();
  sort_into_bins(tables);
  return tables;
}

} // namespace pwnn::interchange
