#include "io/report/chart.hpp"
#include "io/report/export.hpp"
#include "io/report/figures.hpp"

#include <cmath>

namespace pwnn::report {
namespace {

Chart inferred_chart(const std::string& name, const Reference& reference, const std::vector<Group>& groups) {
  Chart chart{"Inferred " + name + " with standard errors, for each seed", {"method"}, {name}};
  if (const auto formula = reference.formula(name)) {
    const double value = formula->constant().value_or(NAN);
    chart.series.push_back({"reference",
                            Series::neutral,
                            Series::Mark::Line,
                            {-0.5, static_cast<double>(groups.size()) - 0.5},
                            {value, value}});
  }
  for (const Group& group : groups) {
    const int place = static_cast<int>(chart.across.categories.size());
    chart.across.categories.push_back(group.first().method);
    Series series{group.first().method, place, Series::Mark::Dots};
    for (const RunRecord* run : group.runs) {
      const double value = lookup(run->inferred, name);
      const double error = lookup(run->standard_errors, name);
      const double share = (static_cast<double>(series.x.size()) + 0.5) / static_cast<double>(group.runs.size());
      series.x.push_back(place + 0.6 * (share - 0.5));
      series.y.push_back(value);
      series.spread.push_back({value - error, value + error});
    }
    chart.series.push_back(std::move(series));
  }
  return chart;
}

Chart sweep_chart(const SweepGrid& grid, const std::string& label, const Measure& measure) {
  Chart chart{"Sweep: " + label + " against " + grid.key, {grid.key, false, grid.columns}, {label, true}};
  for (const std::string& row : grid.rows) {
    chart.series.push_back({row, static_cast<int>(chart.series.size()), Series::Mark::JoinedDots});
  }
  for (const auto& [place, group] : grid.cells) {
    const Statistics found = group.statistics(measure);
    Series& series = chart.series[place.first];
    series.x.push_back(static_cast<double>(place.second));
    series.y.push_back(found.mean);
    series.spread.push_back(found.range);
  }
  return chart;
}

} // namespace

void draw_inferred(Page& page, const Variant& variant, const std::vector<Group>& groups) {
  for (const Inferred& scalar : variant.problem.inferred_scalars) {
    const auto has_it = [&](const Group& group) { return group.first().inferred.contains(scalar.name); };
    if (std::ranges::any_of(groups, has_it)) {
      page.figure("Inferred " + scalar.name, draw(inferred_chart(scalar.name, variant.reference, groups)));
    }
  }
}

void draw_sensor_fits(Page& page, const Variant& variant, const std::vector<Shown>& shown) {
  const Problem& problem = variant.problem;
  for (const Measurements& data : problem.data) {
    const std::string name = problem.names().fields[data.field];
    const auto [points, measured] = thinned(data.points, data.values, 500, [](const double*) { return true; });
    // Against time or the only axis where that orders the sensors. Else against their values.
    const Frame frame = problem.domain.frame();
    const int axis = frame.time ? frame.time_axis() : 0;
    const bool has_order = frame.time || frame.axes() == 1;
    const std::vector<double> across = has_order ? column_of(points, axis) : measured;
    const Scale scale{has_order ? problem.domain.axis_names()[axis] : "measured " + name};
    Chart fit{"Data and fit of " + name,
              scale,
              {name},
              {{"measured", Series::neutral, Series::Mark::Dots, across, measured}}};
    Chart misfit{"Misfit at the sensors of " + name, scale, {"model - measured"}};
    for (const Shown& one : shown) {
      std::vector<double> values = evaluate(one.model, {field(data.field, frame)}, points).values;
      fit.series.push_back({one.run->method, one.colour, Series::Mark::Dots, across, values});
      std::ranges::transform(values, measured, values.begin(), std::minus());
      misfit.series.push_back({one.run->method, one.colour, Series::Mark::Dots, across, values});
    }
    if (frame.axes() > 1) { // Along one axis, the figure of the solution shows the sensors.
      page.figure(fit.title, draw(fit));
    }
    page.figure(misfit.title, draw(misfit));
  }
}

void draw_sweep(Page& page, const RunResult& result) {
  constexpr std::size_t most_lines = 14;
  if (sweep_keys(result).empty()) {
    return;
  }
  const SweepGrid grid = sweep_grid(result);
  if (grid.rows.size() > most_lines) {
    page.note("The sweep has too many lines for a chart. The tables above hold all of it.");
    return;
  }
  for (const Chart& chart : {sweep_chart(grid, overall_error_name(result), overall_error),
                             sweep_chart(grid, "time (s)", &RunRecord::seconds)}) {
    page.figure(chart.title, draw(chart));
  }
  page.note("Dots are means over the seeds, and bars reach from the least to the greatest.");
}

} // namespace pwnn::report
