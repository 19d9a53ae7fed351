#include "space/patches/face_rule.hpp"

#include "space/patches/modes.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace pwnn {
namespace {

void find_modes(const WeightedPoints& rule, const CutGeometry& geometry, int degree, FaceRule& face_rule) {
  face_rule.measure = std::reduce(rule.weights.begin(), rule.weights.end());
  const Modes modes = orthonormal_modes(rule, geometry.dimension(), degree);
  const std::size_t count = rule.weights.size();
  for (std::size_t i = 0; i < modes.values.size(); ++i) {
    face_rule.modes.push_back(weight_of_mode(modes.degrees[i / count], geometry) * modes.values[i] *
                              std::sqrt(rule.weights[i % count] / face_rule.measure));
  }
}

} // namespace

std::shared_ptr<const FaceRule> rule_on_face(const CutGeometry& geometry, const Patch& below, const Patch& above,
                                             int axis) {
  const int dimension = geometry.dimension();
  const int degree = std::max(below.cell.degree, above.cell.degree);
  const WeightedPoints rule = rule_between(geometry, below.cut_cell, above.cut_cell, axis, degree + 1);
  if (rule.weights.empty()) {
    return nullptr;
  }
  auto face_rule = std::make_shared<FaceRule>(FaceRule{axis});
  for (const int side : {0, 1}) {
    Points& nodes = face_rule->nodes[side] = {2 * dimension, std::vector<double>(2 * rule.points.values.size())};
    for (std::size_t node = 0; node < rule.weights.size(); ++node) {
      std::copy_n(rule.points[node], dimension, nodes[node]);
      nodes[node][axis] = side == 0 ? below.cell.box[axis].high : above.cell.box[axis].low;
      nodes[node][dimension + axis] = 1;
    }
  }
  find_modes(rule, geometry, degree, *face_rule);
  return face_rule;
}

std::shared_ptr<const FaceRule> rule_at_interface(const CutGeometry& geometry, const Patch& first,
                                                  const Patch& second) {
  const int dimension = geometry.dimension();
  const auto seen_from = [&](const Patch& own, const Patch& other, double sign) {
    WeightedPoints rule{{2 * dimension}};
    const auto found = own.fit.interfaces.find(other.cut_cell.label);
    for (std::size_t i = 0; found != own.fit.interfaces.end() && i < found->second.weights.size(); ++i) {
      const double* node = found->second.points[i];
      Position x = {};
      std::copy_n(node, dimension, x.begin());
      if (other.cut_cell.is_on_side(x)) {
        rule.points.values.insert(rule.points.values.end(), node, node + dimension);
        std::transform(node + dimension, node + 2L * dimension, std::back_inserter(rule.points.values),
                       [&](double component) { return sign * component; });
        rule.weights.push_back(found->second.weights[i]);
      }
    }
    return rule;
  };
  // A patch whose box ends at the interface does not see it. Otherwise the smaller one sees it better.
  const WeightedPoints rule =
      std::max(seen_from(first, second, 1), seen_from(second, first, -1),
               [](const WeightedPoints& a, const WeightedPoints& b) { return a.weights.size() < b.weights.size(); });
  if (rule.weights.empty()) {
    return nullptr;
  }
  auto face_rule = std::make_shared<FaceRule>(FaceRule{-1, {rule.points, rule.points}});
  find_modes(rule, geometry, std::max(first.cell.degree, second.cell.degree), *face_rule);
  return face_rule;
}

} // namespace pwnn
