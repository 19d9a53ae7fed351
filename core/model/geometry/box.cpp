#include "model/expr/names.hpp"
#include "model/geometry/edge.hpp"
#include "model/geometry/solid.hpp"
#include "model/sampling/gauss.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace pwnn {
namespace {

std::vector<std::string> face_names(const std::string& box, int axis, int dimension, bool upper) {
  const std::string end = upper ? "_max" : "_min";
  std::vector<std::string> plain = {axis_name(axis, dimension) + end};
  if (dimension <= 3) {
    plain.push_back('x' + std::to_string(axis + 1) + end);
  }
  if (box.empty()) {
    return plain;
  }
  std::vector<std::string> names(plain.size(), box + '.');
  std::ranges::transform(names, plain, names.begin(), std::plus<>());
  names.insert(names.end(), plain.begin(), plain.end());
  names.push_back(box);
  return names;
}

SharedElement face_element(Bounds extent, int axis, bool upper) {
  const double position = upper ? extent[axis].high : extent[axis].low;
  extent[axis] = {position, position};
  if (extent.size() != 2) {
    return std::make_shared<Rectangle>(extent, axis, upper ? 1 : -1);
  }
  const Planar low(extent[0].low, extent[1].low);
  const Planar high(extent[0].high, extent[1].high);
  return std::make_shared<Edge>(upper == (axis == 0) ? Edge::segment(low, high) : Edge::segment(high, low));
}

class Box final : public Solid {
public:
  Box(const std::string& name, const Bounds& box) : box_(box) {
    const std::string what = name.empty() ? "the box" : "the box '" + name + "'";
    check_dimension(box.size(), what);
    const auto space = static_cast<int>(box.size());
    std::vector<Face> sides;
    for (int axis = 0; axis < space; ++axis) {
      check_interval(box[axis], "axis " + axis_name(axis, space) + " of " + what);
      const Expr x = coordinate(axis, {space});
      for (const bool upper : {false, true}) {
        const Expr distance = upper ? box[axis].high - x : x - box[axis].low;
        sides.push_back(
            {{face_names(name, axis, space, upper), 0, axis, distance}, {{face_element(box, axis, upper)}}});
      }
    }
    define(box, volume_of(box), std::move(sides));
  }

  double clearance(const double* x) const override {
    double least = std::numeric_limits<double>::infinity();
    for (std::size_t axis = 0; axis < box_.size(); ++axis) {
      least = std::min({least, x[axis] - box_[axis].low, box_[axis].high - x[axis]});
    }
    return least >= 0 ? least : -distance_to(box_, x);
  }

  CubeMap interior(double margin) const override {
    const Bounds inner = widened(box_, -margin);
    if (std::ranges::any_of(inner, [](Interval side) { return side.length() < 0; })) {
      return with_margin(box_map(box_), margin); // Drops every point.
    }
    return box_map(inner);
  }

  std::optional<WeightedPoints> quadrature(std::size_t count, Random& random) const override {
    // With fewer nodes per axis, Sobol points do better and do not sit on a few planes.
    constexpr double least_per_axis = 5.5;
    auto left = static_cast<double>(count);
    if (dimension() > 1 && std::pow(left, 1.0 / dimension()) < least_per_axis) {
      return std::nullopt;
    }
    WeightedPoints rule{{0}, {1}};
    for (int axis = 0; axis < dimension(); ++axis) {
      const LineRule line =
          composite_gauss(std::pow(left, 1.0 / (dimension() - axis)), box_[axis].low, box_[axis].high, random);
      left /= static_cast<double>(line.nodes.size());
      rule = product(rule, line);
    }
    return rule;
  }

  bool is_box() const override { return true; }

private:
  static WeightedPoints product(const WeightedPoints& base, const LineRule& line) {
    WeightedPoints rule{{base.points.columns + 1}};
    for (std::size_t node = 0; node < base.weights.size(); ++node) {
      for (std::size_t k = 0; k < line.nodes.size(); ++k) {
        rule.points.values.insert(rule.points.values.end(), base.points[node], base.points[node + 1]);
        rule.points.values.push_back(line.nodes[k]);
        rule.weights.push_back(base.weights[node] * line.weights[k]);
      }
    }
    return rule;
  }

  Bounds box_;
};

} // namespace

SharedShape make_box(const std::string& name, const std::vector<Interval>& box) {
  return std::make_shared<Box>(name, box);
}

} // namespace pwnn
