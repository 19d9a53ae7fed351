#include "patches/contact.hpp"

#include "engine/feature_table.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace pwnn {
namespace {

/// A polynomial that earlier ones match this closely on the nodes adds no mode.
constexpr double least_novelty = 1e-7;

/// Gram-Schmidt on the polynomials of the box around the nodes, by degree. A face then needs one row for each mode,
/// however many nodes it takes.
void find_modes(const WeightedPoints& rule, int dimension, int degree, Contact& contact) {
  const std::size_t count = rule.weights.size();
  contact.measure = std::reduce(rule.weights.begin(), rule.weights.end());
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
  std::ranges::transform(rule.weights, roots.begin(), [&](double w) { return std::sqrt(w / contact.measure); });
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
    for (std::size_t first = 0; first < 2 * contact.modes.size(); first += count) { // Twice, against rounding.
      const double* earlier = &contact.modes[first % contact.modes.size()];
      const double share = std::transform_reduce(mode.begin(), mode.end(), earlier, 0.0);
      std::transform(mode.begin(), mode.end(), earlier, mode.begin(),
                     [&](double a, double b) { return a - share * b; });
    }
    if (const double length = std::sqrt(std::transform_reduce(mode.begin(), mode.end(), mode.begin(), 0.0));
        length > least_novelty) {
      std::ranges::transform(mode, std::back_inserter(contact.modes), [&](double value) { return value / length; });
      contact.degrees.push_back(degree_of(feature));
    }
  }
  for (std::size_t i = 0; i < contact.modes.size(); ++i) {
    contact.modes[i] *= roots[i % count];
  }
}

} // namespace

std::shared_ptr<const Contact> contact_on_face(const Terrain& terrain, const Site& below, const Site& above, int axis) {
  const int dimension = terrain.dimension();
  const int degree = std::max(below.cell.degree, above.cell.degree);
  const WeightedPoints rule = rule_between(terrain, below.fragment, above.fragment, axis, degree + 1);
  if (rule.weights.empty()) {
    return nullptr;
  }
  auto contact = std::make_shared<Contact>(Contact{axis});
  for (const int side : {0, 1}) {
    Points& nodes = contact->nodes[side] = {2 * dimension, std::vector<double>(2 * rule.points.values.size())};
    for (std::size_t node = 0; node < rule.weights.size(); ++node) {
      std::copy_n(rule.points[node], dimension, nodes[node]);
      nodes[node][axis] = side == 0 ? below.cell.box[axis].high : above.cell.box[axis].low;
      nodes[node][dimension + axis] = 1;
    }
  }
  find_modes(rule, dimension, degree, *contact);
  return contact;
}

std::shared_ptr<const Contact> contact_at_interface(const Site& first, const Site& second) {
  const auto dimension = static_cast<int>(first.cell.box.size());
  const auto seen_from = [&](const Site& own, const Site& other, double sign) {
    WeightedPoints rule{{2 * dimension}};
    const auto found = own.fit.interfaces.find(other.fragment.label);
    for (std::size_t i = 0; found != own.fit.interfaces.end() && i < found->second.weights.size(); ++i) {
      const double* node = found->second.points[i];
      Position x = {};
      std::copy_n(node, dimension, x.begin());
      if (other.fragment.is_on_side(x)) {
        rule.points.values.insert(rule.points.values.end(), node, node + dimension);
        std::transform(node + dimension, node + 2L * dimension, std::back_inserter(rule.points.values),
                       [&](double component) { return sign * component; });
        rule.weights.push_back(found->second.weights[i]);
      }
    }
    return rule;
  };
  // A site whose box ends at the interface does not see it. Otherwise the smaller one sees it better.
  const WeightedPoints rule =
      std::max(seen_from(first, second, 1), seen_from(second, first, -1),
               [](const WeightedPoints& a, const WeightedPoints& b) { return a.weights.size() < b.weights.size(); });
  if (rule.weights.empty()) {
    return nullptr;
  }
  auto contact = std::make_shared<Contact>(Contact{-1, {rule.points, rule.points}});
  find_modes(rule, dimension, std::max(first.cell.degree, second.cell.degree), *contact);
  return contact;
}

} // namespace pwnn
