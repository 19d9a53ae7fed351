#include "io/report/export.hpp"
#include "io/report/figures.hpp"
#include "io/report/plot.hpp"
#include "io/report/velocities.hpp"
#include "model/problem/complex_fields.hpp"

#include <cmath>

namespace pwnn::report {
namespace {

class SliceFigures {
public:
  SliceFigures(Page& page, const Variant& variant, const std::vector<Shown>& shown, const Slice& slice)
      : page_(page), problem_(variant.problem), reference_(variant.reference), shown_(shown), slice_(slice) {}

  void draw_all(const ReferenceValues& table) {
    const std::vector<std::string> names = problem_.names().fields;
    Vector expressions;
    for (int index = 0; index < problem_.field_count(); ++index) {
      expressions.push_back(field(index, problem_.domain.frame()));
    }
    for (const Equation& equation : problem_.equations) {
      expressions.push_back(equation.residual);
    }
    for (const Shown& one : shown_) {
      values_.push_back(evaluate(one.model, expressions, slice_.grid()));
    }
    for (int index = 0; index < problem_.field_count(); ++index) {
      draw_field(index, names[index], table);
      draw_polar(index, names);
    }
    for (std::size_t i = 0; i < problem_.equations.size(); ++i) {
      const std::string which = problem_.equations.size() > 1 ? " of equation " + std::to_string(i + 1) : "";
      Plot residual{"Residual" + which + slice_.where(), {"|residual|"}, of_methods(names.size() + i)};
      share_logarithmic_scale(residual);
      add(residual);
    }
  }

private:
  [[nodiscard]] std::vector<Samples> of_methods(std::size_t column) const {
    std::vector<Samples> samples;
    for (std::size_t i = 0; i < shown_.size(); ++i) {
      samples.push_back({shown_[i].run->method, shown_[i].colour, &slice_.grid(), column_of(values_[i], column)});
    }
    return samples;
  }

  std::optional<Samples> known_values(const std::string& name, const ReferenceValues& table) {
    if (auto values = reference_.at(name, slice_.grid())) {
      return Samples{"reference", Series::neutral, &slice_.grid(), std::move(*values)};
    }
    const std::size_t column = std::ranges::find(table.names, name) - table.names.begin();
    if (column == table.names.size()) {
      return std::nullopt;
    }
    Samples known{"reference", Series::neutral, &known_points_, {}};
    std::tie(known_points_, known.values) =
        thinned(table.points, table.values[column], slice_.is_line() ? 2000 : 20'000, in_slice());
    return known.values.empty() ? std::nullopt : std::optional(known);
  }

  /// A map of an inferred field shows where the other fields were measured.
  std::optional<Samples> sensors_of(int index) {
    const bool is_inferred = index >= static_cast<int>(problem_.unknowns.size());
    Samples sensors{"sensors", Series::neutral, &sensor_points_, {}};
    sensor_points_ = {slice_.grid().columns};
    for (const Measurements& data : problem_.data) {
      if (data.field == index || (is_inferred && !slice_.is_line())) {
        const auto [points, values] = thinned(data.points, data.values, 500, in_slice());
        sensor_points_.values.insert(sensor_points_.values.end(), points.values.begin(), points.values.end());
        if (slice_.is_line()) {
          sensors.values.insert(sensors.values.end(), values.begin(), values.end());
        }
      }
    }
    return sensor_points_.size() == 0 ? std::nullopt : std::optional(sensors);
  }

  [[nodiscard]] std::function<bool(const double*)> in_slice() const {
    return [this](const double* point) { return slice_.holds(point); };
  }

  void draw_field(int index, const std::string& name, const ReferenceValues& table) {
    const std::string kind = index < static_cast<int>(problem_.unknowns.size()) ? "Solution " : "Inferred ";
    const std::optional<Samples> known = known_values(name, table);
    Plot solution{kind + name + slice_.where(), {name}, of_methods(index), sensors_of(index)};
    Plot error{"Error of " + name + slice_.where(), {"|error|"}, solution.samples};
    if (known) {
      solution.samples.insert(solution.samples.begin(), *known);
    }
    share_linear_scale(solution, solution.samples[known ? 0 : best_method(shown_)]);
    add(solution);
    if (!known) {
      return;
    }
    for (std::size_t i = 0; i < shown_.size(); ++i) {
      Samples& samples = error.samples[i];
      if (known->points != samples.points) {
        samples.points = known->points;
        samples.values = evaluate(shown_[i].model, {field(index, problem_.domain.frame())}, *known->points).values;
      }
      std::ranges::transform(samples.values, known->values, samples.values.begin(), std::minus());
    }
    share_logarithmic_scale(error);
    add(error);
  }

  /// The modulus and the phase, after the second part of a complex field.
  void draw_polar(int index, const std::vector<std::string>& names) {
    const std::string name = names[index].substr(0, names[index].rfind('_'));
    if (complex_field(names, name) != index - 1) {
      return;
    }
    for (const bool is_phase : {false, true}) {
      Plot plot{(is_phase ? "Phase of " : "Modulus of ") + name + slice_.where(),
                {(is_phase ? "arg(" : "abs(") + name + ")"},
                of_methods(index)};
      for (std::size_t i = 0; i < shown_.size(); ++i) {
        std::ranges::transform(
            column_of(values_[i], index - 1), plot.samples[i].values, plot.samples[i].values.begin(),
            [&](double re, double im) { return is_phase ? std::atan2(im, re) : std::hypot(re, im); });
      }
      share_linear_scale(plot, plot.samples[best_method(shown_)]);
      add(plot);
    }
  }

  void add(const Plot& plot) { page_.figure(plot.title, draw(plot, slice_)); }

  Page& page_;
  const Problem& problem_;
  const Reference& reference_;
  const std::vector<Shown>& shown_;
  const Slice& slice_;
  std::vector<Points> values_; ///< For each method: the fields, then the residuals, on the slice's grid.
  Points known_points_;
  Points sensor_points_;
};

} // namespace

std::pair<Points, std::vector<double>> thinned(const Points& points, const std::vector<double>& values,
                                               std::size_t count, const std::function<bool(const double*)>& keep) {
  std::vector<std::size_t> rows;
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (!std::isnan(values[i]) && keep(points[i])) {
      rows.push_back(i);
    }
  }
  // At random, since every n-th point of a grid would lie on a few of its lines.
  Random random(0);
  std::pair<Points, std::vector<double>> chosen{{points.columns}, {}};
  for (std::size_t i = 0; i < std::min(count, rows.size()); ++i) {
    std::swap(rows[i], rows[i + random.below(rows.size() - i)]);
    chosen.first.values.insert(chosen.first.values.end(), points[rows[i]], points[rows[i]] + points.columns);
    chosen.second.push_back(values[rows[i]]);
  }
  return chosen;
}

std::size_t best_method(const std::vector<Shown>& shown) {
  const auto error = [](const Shown& one) {
    return std::isnan(overall_error(*one.run)) ? HUGE_VAL : overall_error(*one.run);
  };
  return std::ranges::min_element(shown, {}, error) - shown.begin();
}

void draw_fields(Page& page, const Variant& variant, const std::vector<Shown>& shown) {
  // Asking for one test point gives the whole table where the reference is one, and costs little otherwise.
  const ReferenceValues table =
      variant.reference.empty() ? ReferenceValues{} : variant.reference.test_values(variant.problem.domain, 1);
  const std::vector<std::vector<int>> velocities = find_velocities(variant.problem);
  const Domain& domain = variant.problem.domain;
  std::vector<Slice> slices = choose_slices(domain);
  if (domain.frame().axes() == 1 && domain.frame().time) {
    slices.front().add_places(times_that_resolve(shown));
  }
  if (!slices.empty()) {
    draw_time_slider(page, shown[best_method(shown)], slices.front());
    draw_phases(page, variant.problem, shown, slices.front());
  }
  for (const Slice& slice : slices) {
    for (const std::vector<int>& components : velocities) {
      draw_flow(page, shown, components, slice);
    }
    SliceFigures(page, variant, shown, slice).draw_all(table);
    draw_patches(page, shown, slice);
  }
  draw_slab_lengths(page, domain, shown);
}

} // namespace pwnn::report
