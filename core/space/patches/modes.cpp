#include "space/patches/modes.hpp"

#include "space/engine/feature_table.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace pwnn {
namespace {

/// By degree. Without them, an elastic block with singular corners was a thousand times further off at the same cost.
constexpr std::array<double, 4> low_mode_weights = {100, 50, 15, 3};
/// In a solid, those modes on all faces would outnumber a patch's features, and so outvote the means.
constexpr std::array<double, 3> solid_mode_weights = {300, 10, 3};
/// A polynomial that earlier ones match this closely on the nodes adds no mode.
constexpr double least_novelty = 1e-7;

std::span<const double> weights_in(const CutGeometry& geometry) {
  return geometry.dimension() < 3 ? std::span<const double>(low_mode_weights) : solid_mode_weights;
}

} // namespace

// Gram-Schmidt on the polynomials of the box around the nodes.
Modes orthonormal_modes(const WeightedPoints& rule, int dimension, int degree) {
  Modes modes;
  const std::size_t count = rule.weights.size();
  const double measure = std::reduce(rule.weights.begin(), rule.weights.end());
  PatchCell around{{}, degree};
  std::vector<int> axes;
  for (int axis = 0; axis < dimension; ++axis) {
    Interval range = {HUGE_VAL, -HUGE_VAL};
    for (std::size_t node = 0; node < count; ++node) {
      range = {std::min(range.low, rule.points[node][axis]), std::max(range.high, rule.points[node][axis])};
    }
    if (range.length() > 0) {
      axes.push_back(axis);
      around.box.push_back(range);
      around.bands.push_back(0);
    }
  }
  std::vector<double> by_axis;
  for (std::size_t i = 0; i < 3 * count; ++i) {
    by_axis.push_back(i / count < axes.size() ? rule.points[i % count][axes[i / count]] : 0);
  }
  FeatureTable table;
  const std::array<const double*, 3> coordinates = {&by_axis[0], &by_axis[count], &by_axis[2 * count]};
  table.tabulate(around, coordinates.data(), count, {});
  const std::vector<std::array<int, 3>> indices = feature_indices(around);
  std::vector<double> values(count * indices.size());
  table.write({}, values.data(), indices.size());

  std::vector<double> roots(count);
  std::ranges::transform(rule.weights, roots.begin(), [&](double w) { return std::sqrt(w / measure); });
  const auto degree_of = [&](std::size_t feature) {
    return std::reduce(indices[feature].begin(), indices[feature].end());
  };
  std::vector<std::size_t> order(indices.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, degree_of);
  std::vector<double> mode(count);
  for (const std::size_t feature : order) {
    for (std::size_t node = 0; node < count; ++node) {
      mode[node] = roots[node] * values[node * indices.size() + feature];
    }
    for (std::size_t first = 0; first < 2 * modes.values.size(); first += count) { // Twice, against rounding.
      const double* earlier = &modes.values[first % modes.values.size()];
      const double share = std::transform_reduce(mode.begin(), mode.end(), earlier, 0.0);
      std::transform(mode.begin(), mode.end(), earlier, mode.begin(),
                     [&](double a, double b) { return a - share * b; });
    }
    if (const double length = std::sqrt(std::transform_reduce(mode.begin(), mode.end(), mode.begin(), 0.0));
        length > least_novelty) {
      std::ranges::transform(mode, std::back_inserter(modes.values), [&](double value) { return value / length; });
      modes.degrees.push_back(degree_of(feature));
    }
  }
  return modes;
}

double weight_of_mode(int degree, const CutGeometry& geometry) {
  const std::span<const double> weights = weights_in(geometry);
  // Degrees 0 and 1 are the force and the torque.
  return degree < std::ssize(weights) ? weights[degree] * (degree <= 1 ? geometry.leverage : 1) : 1;
}

double weight_of_mode(int degree) {
  return low_mode_weights.at(degree);
}

std::vector<double> emphasis_on(const WeightedPoints& rule, const CutGeometry& geometry) {
  if (rule.weights.empty()) {
    return {};
  }
  Modes modes = orthonormal_modes(rule, geometry.dimension(), static_cast<int>(weights_in(geometry).size()) - 1);
  for (std::size_t i = 0; i < modes.values.size(); ++i) {
    modes.values[i] *= std::sqrt(weight_of_mode(modes.degrees[i / rule.weights.size()], geometry) - 1);
  }
  return std::move(modes.values);
}

} // namespace pwnn
