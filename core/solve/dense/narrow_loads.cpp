#include "solve/dense/narrow_loads.hpp"

#include "form/loss/terms.hpp"
#include "model/geometry/surface_element.hpp"
#include "model/problem/narrow_features.hpp"
#include "model/problem/spread.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace pwnn {
namespace {

constexpr std::size_t load_probes = 1024;
/// In all boxes together, and at the least in each.
constexpr std::size_t point_count = 65536;
constexpr std::size_t fewest_in_box = 16;
/// The check's own points see features that fill more of the domain.
constexpr double narrow_share = 1e-3;
/// But a feature may fill a sixteenth of its box, and a wall has fewer points than the domain.
constexpr double small_box_share = 0.05;
/// Crossings grow with the square of the features.
constexpr std::size_t most_crossings = 2000;

double share_of(const Bounds& box, const Bounds& bounds) {
  double share = 1;
  for (std::size_t axis = 0; axis < box.size(); ++axis) {
    share *= bounds[axis].length() > 0 ? box[axis].length() / bounds[axis].length() : 1;
  }
  return share;
}

/// Those of the fields as they are, at the longest waves. The problem's own scales may have missed the feature too.
Scales present_scales(const Training& training, const Points& probes) {
  const Setup& setup = training.setup();
  Scales scales = setup.scales;
  for (int index = 0; index < setup.problem.field_count(); ++index) {
    scales.sizes[index] =
        column_rms(evaluate(training.engine(), training.trial().parameters, {field(index)}, probes), 0) + 1e-100;
  }
  std::ranges::transform(setup.problem.domain.bounds(), scales.wave_numbers.begin(),
                         [](Interval side) { return 3 / side.length(); });
  return scales;
}

} // namespace

std::vector<Bounds> narrow_boxes(const Expr& residual, const Bounds& bounds) {
  std::vector<Bounds> narrow;
  std::vector<Bounds> wide;
  const auto is_narrow = [&](const Bounds& box) { return share_of(box, bounds) <= narrow_share; };
  for (const Bounds& box : find_narrow_features({residual}, bounds)) {
    std::vector<Bounds> made{box};
    for (std::size_t k = 0; k < wide.size() && !is_narrow(box) && wide.size() + narrow.size() < most_crossings; ++k) {
      const Bounds both = overlap(box, wide[k]);
      const auto is_open = [](Interval side, Interval whole) { return side.length() > 0 || whole.length() == 0; };
      if (std::ranges::equal(both, bounds, is_open) &&
          share_of(both, bounds) < std::min(share_of(box, bounds), share_of(wide[k], bounds)) / 2) {
        made.push_back(both);
      }
    }
    std::ranges::partition_copy(made, std::back_inserter(narrow), std::back_inserter(wide), is_narrow);
  }
  std::ranges::copy_if(wide, std::back_inserter(narrow),
                       [&](const Bounds& box) { return share_of(box, bounds) <= small_box_share; });
  return narrow;
}

WeightedPoints points_in_features(const Expr& residual, const Bounds& bounds, const Setup& setup) {
  const std::vector<Bounds> boxes = narrow_boxes(residual, bounds);
  WeightedPoints found{{static_cast<int>(bounds.size())}};
  Random random(0);
  for (const Bounds& box : boxes) {
    Points points =
        setup.sampler->draw(std::max(point_count / boxes.size(), fewest_in_box), found.points.columns, random);
    for (std::size_t i = 0; i < points.size(); ++i) {
      std::transform(points[i], points[i + 1], box.begin(), points[i],
                     [](double share, Interval side) { return std::lerp(side.low, side.high, share); });
      if (setup.problem.domain.contains(points[i])) {
        found.points.values.insert(found.points.values.end(), points[i], points[i + 1]);
        const auto covers = std::ranges::count(boxes, 0.0, [&](const Bounds& b) { return distance_to(b, points[i]); });
        found.weights.push_back(share_of(box, bounds) / static_cast<double>(points.size() * std::max(covers, 1L)));
      }
    }
  }
  return found;
}

NarrowLoad load_on(const Training& training, const Equation& equation, const WeightedPoints& rule, const Points* wall) {
  if (rule.weights.empty()) {
    return {};
  }
  const Problem& problem = training.setup().problem;
  const Points probes = spread_points(problem.domain, load_probes);
  const double size =
      term_size(problem, present_scales(training, probes), equation.residual, wall != nullptr ? *wall : probes);
  const std::vector<double> values =
      evaluate(training.engine(), training.trial().parameters, {equation.residual / size}, rule.points).values;
  const double share = std::abs(std::inner_product(values.begin(), values.end(), rule.weights.begin(), 0.0));
  const std::size_t peak =
      std::ranges::max_element(values, {}, [](double value) { return std::abs(value); }) - values.begin();
  return {share,
          {"a narrow feature of " + equation.text,
           share,
           std::abs(values[peak]),
           {rule.points[peak], rule.points[peak] + probes.columns}}};
}

NarrowLoad find_narrow_load(const Training& training) {
  const Problem& problem = training.setup().problem;
  NarrowLoad worst;
  const auto examine = [&](const Equation& equation, const Bounds& bounds) {
    const WeightedPoints rule = points_in_features(equation.residual, bounds, training.setup());
    worst = std::ranges::max(worst, load_on(training, equation, rule), {}, &NarrowLoad::share);
  };
  Bounds bounds = problem.domain.bounds();
  std::ranges::for_each(problem.equations, [&](const Equation& equation) { examine(equation, bounds); });
  for (const Equation& condition : problem.initial) {
    Interval& time = bounds[problem.domain.frame().time_axis()];
    time.high = time.low;
    examine(condition, bounds);
  }
  return worst;
}

} // namespace pwnn
