#include "io/report/chart.hpp"
#include "io/report/export.hpp"
#include "io/report/figures.hpp"
#include "io/report/markup.hpp"
#include "io/report/series_table.hpp"
#include "pwnn/engine.hpp"
#include "space/network/slab_times.hpp"

#include <algorithm>
#include <cmath>

namespace pwnn::report {
namespace {

/// The times of at most `most` slabs, evenly spread by their number.
std::vector<Interval> slab_times(const Slabs& slabs, std::size_t most) {
  const std::size_t count = std::min(most, slabs.size());
  std::vector<Interval> times;
  for (std::size_t i = 0; i < count; ++i) {
    times.push_back(slabs.load(i * (slabs.size() - 1) / std::max<std::size_t>(count - 1, 1)).time);
  }
  return times;
}

Scale time_scale(const Domain& domain) {
  return {"t", false, {}, domain.bounds()[domain.frame().time_axis()]};
}

} // namespace

std::vector<double> times_that_resolve(const std::vector<Shown>& shown) {
  constexpr std::size_t most_times = 240'000;
  constexpr std::size_t fewest_in_a_slab = 2;
  constexpr std::size_t most_in_a_slab = 16;
  const Slabs* finest = nullptr;
  for (const Shown& one : shown) {
    const Slabs* slabs = slabs_of(one.model);
    finest = slabs != nullptr && (finest == nullptr || slabs->size() > finest->size()) ? slabs : finest;
  }
  std::vector<double> times;
  if (finest != nullptr) {
    const std::vector<Interval> slabs = slab_times(*finest, most_times / fewest_in_a_slab);
    const std::size_t count = std::min(most_times / slabs.size(), most_in_a_slab);
    for (const Interval slab : slabs) {
      for (std::size_t i = 1; i <= count; ++i) {
        times.push_back(std::lerp(slab.low, slab.high, static_cast<double>(i) / static_cast<double>(count)));
      }
    }
  }
  return times;
}

void draw_phases(Page& page, const Problem& problem, const std::vector<Shown>& shown, const Slice& slice) {
  const Frame frame = problem.domain.frame();
  const auto count = static_cast<int>(problem.unknowns.size());
  if (frame.space > 0 || !frame.time || !slice.is_line() || count < 2 || count > 3) {
    return;
  }
  // Fewer points on each cycle would cut its corners, so a long orbit is cut short instead.
  constexpr std::size_t most_points = 20'000;
  Points points = slice.grid();
  points.values.resize(std::min(points.size(), most_points) * points.columns);
  const std::string until =
      points.size() < slice.grid().size() ? ", up to t = " + rounded(points[points.size() - 1][0], 4) : "";
  std::vector<Points> orbits;
  std::ranges::transform(shown, std::back_inserter(orbits), [&](const Shown& one) {
    return evaluate(one.model, {field(0, frame), field(1, frame), field(count - 1, frame)}, points);
  });
  for (int across = 0; across < count; ++across) {
    for (int up = across + 1; up < count; ++up) {
      const std::vector<std::string>& names = problem.unknowns;
      Chart chart{"Phase plot of " + names[up] + " against " + names[across] + slice.where() + until,
                  {names[across]},
                  {names[up]}};
      for (std::size_t i = 0; i < shown.size(); ++i) {
        chart.series.push_back({shown[i].run->method, shown[i].colour, Series::Mark::Line, column_of(orbits[i], across),
                                column_of(orbits[i], up)});
      }
      const Points& best = orbits[best_method(shown)];
      chart.series.push_back({"start", Series::neutral, Series::Mark::Dots, {best[0][across]}, {best[0][up]}});
      page.figure(chart.title, draw(chart));
    }
  }
}

void draw_slab_lengths(Page& page, const Domain& domain, const std::vector<Shown>& shown) {
  if (!domain.frame().time) {
    return;
  }
  // A slab of a field may take megabytes to load.
  const std::size_t most = domain.frame().space == 0 ? 200'000 : domain.frame().space == 1 ? 5000 : 300;
  Chart chart{"Length of the slabs of time", time_scale(domain), {"length", true}};
  for (const Shown& one : shown) {
    if (const Slabs* slabs = slabs_of(one.model)) {
      const std::string name = one.run->method + ": " + std::to_string(slabs->size());
      Series& series = chart.series.emplace_back(Series{name + (slabs->size() == 1 ? " slab" : " slabs"), one.colour});
      for (const Interval slab : slab_times(*slabs, most)) {
        series.x.insert(series.x.end(), {slab.low, slab.high});
        series.y.insert(series.y.end(), 2, slab.length());
      }
    }
  }
  page.figure(chart.title, draw(chart));
}

void draw_series(Page& page, const RunFolder& folder, const Problem& problem, const std::vector<Shown>& shown) {
  std::vector<Chart> charts;
  for (const Shown& one : shown) {
    if (!problem.domain.frame().time || !std::filesystem::exists(folder.series(one.run->id))) {
      continue;
    }
    const QuantitySeries series = read_series(folder.series(one.run->id), problem.quantities.size());
    for (std::size_t i = 0; i < problem.quantities.size(); ++i) {
      if (const std::string& name = problem.quantities[i].name; i == charts.size()) {
        charts.push_back({"Quantity " + name, time_scale(problem.domain), {name}});
      }
      charts[i].series.push_back(
          {one.run->method, one.colour, Series::Mark::Line, series.times, column_of(series.values, i)});
    }
  }
  for (const Chart& chart : charts) {
    page.figure(chart.title, draw(chart));
  }
}

} // namespace pwnn::report
