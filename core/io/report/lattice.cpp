#include "io/report/lattice.hpp"

#include "base/limits.hpp"
#include "base/text.hpp"
#include "io/report/markup.hpp"
#include "pwnn/error.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace pwnn::report {
namespace {

std::vector<double> anchor_of(const Domain& domain, const ExportGrid& grid) {
  const std::vector<std::string>& names = domain.axis_names();
  std::vector<double> anchor(names.size());
  std::ranges::transform(domain.bounds(), anchor.begin(), &Interval::middle);
  for (const auto& [name, value] : grid.fixed) {
    const std::size_t axis = std::ranges::find(names, name) - names.begin();
    if (axis == names.size()) {
      throw InputError("the domain has no axis '" + name + "'" + suggestion(name, names));
    }
    const auto [low, high] = domain.bounds()[axis];
    if (!(value >= low && value <= high)) {
      throw InputError(name + " = " + exact_text(value) + " lies outside [" + exact_text(low) + ", " +
                       exact_text(high) + "]");
    }
    anchor[axis] = value;
  }
  return anchor;
}

double spaced(Interval range, std::size_t index, std::size_t count) {
  return std::lerp(range.low, range.high, static_cast<double>(index) / static_cast<double>(count - 1));
}

/// Cells are about as wide as they are long, but a thin part keeps a few.
std::vector<std::size_t> counts_along(const std::vector<int>& axes, const Domain& domain, int resolution) {
  constexpr std::array<int, 4> usual = {0, 1001, 201, 41};
  const double steps = (resolution > 0 ? resolution : usual.at(axes.size())) - 1;
  double longest = 0;
  for (const int axis : axes) {
    longest = std::max(longest, domain.bounds()[axis].length());
  }
  std::vector<std::size_t> counts(axes.size());
  std::ranges::transform(axes, counts.begin(), [&](int axis) {
    return 1 + std::lround(std::max(steps * domain.bounds()[axis].length() / longest, std::min(steps, 10.0)));
  });
  return counts;
}

} // namespace

Lattice::Lattice(const Domain& domain, const ExportGrid& grid)
    : points{domain.frame().axes()}, time_axis_(domain.frame().time_axis()) {
  if (grid.resolution < 0 || grid.resolution == 1 || grid.times < 0 || grid.times == 1) {
    throw InputError("an export needs at least 2 points along an axis, and at least 2 times");
  }
  std::vector<double> point = anchor_of(domain, grid);
  const auto varies = [&](int axis) { return !grid.fixed.contains(domain.axis_names()[axis]); };
  for (int axis = 0; axis < domain.frame().space && axes.size() < 3; ++axis) {
    if (varies(axis)) {
      axes.push_back(axis);
    }
  }
  std::size_t time_count = domain.frame().time && varies(time_axis_) ? (grid.times > 0 ? grid.times : 21) : 0;
  int resolution = grid.resolution;
  if (axes.empty() && time_count > 0) {
    axes.push_back(time_axis_);
    resolution = grid.times > 0 ? grid.times : resolution;
    time_count = 0;
  }
  counts = counts_along(axes, domain, resolution);
  double size = 1;
  for (const std::size_t count : counts) {
    size *= static_cast<double>(count);
  }
  if (size * std::max(1.0, static_cast<double>(time_count)) * std::max(1.0, points.columns / 4.0) > limits::points) {
    throw InputError("the grid for the export is too large; lower the resolution or the number of times");
  }
  for (std::size_t i = 0; i < time_count; ++i) {
    times.push_back(spaced(domain.bounds()[time_axis_], i, time_count));
  }
  for (std::size_t node = 0; node < static_cast<std::size_t>(size); ++node) {
    for (std::size_t i = 0, rest = node; i < axes.size(); rest /= counts[i++]) {
      point[axes[i]] = spaced(domain.bounds()[axes[i]], rest % counts[i], counts[i]);
    }
    points.values.insert(points.values.end(), point.begin(), point.end());
  }
}

Points Lattice::at_time(Points places, std::size_t index) const {
  for (std::size_t i = 0; i < places.size(); ++i) {
    places[i][time_axis_] = times[index];
  }
  return places;
}

} // namespace pwnn::report
