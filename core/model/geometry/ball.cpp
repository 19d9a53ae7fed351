#include "model/geometry/edge.hpp"
#include "model/geometry/solid.hpp"
#include "model/sampling/gauss.hpp"
#include "model/sampling/sphere.hpp"
#include "pwnn/error.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

namespace pwnn {
namespace {

/// In two dimensions or more.
class Ball final : public Solid {
public:
  Ball(const std::string& name, const std::vector<double>& center, double radius) : center_(center), radius_(radius) {
    const auto space = static_cast<int>(center.size());
    Expr square = 0;
    for (int axis = 0; axis < space; ++axis) {
      const Expr offset = coordinate(axis, {space}) - center[axis];
      square = square + offset * offset;
    }
    const auto sphere = std::make_shared<const Sphere>(center, radius);
    SharedElement surface = sphere;
    if (space == 2) {
      surface = std::make_shared<Edge>(Edge::arc({center[0], center[1]}, radius, 0, 2 * std::numbers::pi));
    }
    const BoundaryPart part{{name}, 0, -1, (radius * radius - square) / (2 * radius)};
    define(sphere->bounds(), unit_ball_volume(space) * std::pow(radius, space), {Face(part, {{surface}})});
  }

  double clearance(const double* x) const override { return radius_ - distance_between(center_, x); }

  CubeMap interior(double margin) const override {
    return {sphere_freedom(dimension()) + 1, 1, [this, radius = radius_ - margin](double* u, double* x, double*) {
              cube_to_ball(u, dimension(), x);
              move_into_place(x, radius);
              return radius >= 0;
            }};
  }

  std::optional<WeightedPoints> quadrature(std::size_t count, Random& random) const override {
    constexpr double least_rings = 4;
    const auto total = static_cast<double>(count);
    const double rings = std::round(std::pow(total / 2, 1.0 / dimension()));
    if (rings < least_rings) {
      return std::nullopt;
    }
    WeightedPoints directions = sphere_rule(dimension(), static_cast<int>(rings));
    reflect_at_random(directions.points, random);
    const LineRule radial = composite_gauss(total / static_cast<double>(directions.weights.size()), 0, 1, random);
    WeightedPoints rule = polar_rule(directions, radial.nodes, radial.weights);
    for (std::size_t node = 0; node < rule.weights.size(); ++node) {
      move_into_place(rule.points[node], radius_);
    }
    return rule;
  }

private:
  void move_into_place(double* x, double radius) const {
    for (std::size_t axis = 0; axis < center_.size(); ++axis) {
      x[axis] = center_[axis] + radius * x[axis];
    }
  }

  static void reflect_at_random(Points& points, Random& random) {
    std::vector<double> mirror(points.columns);
    std::ranges::generate(mirror, [&] { return random.normal(); });
    const double square = std::inner_product(mirror.begin(), mirror.end(), mirror.begin(), 0.0);
    for (std::size_t point = 0; point < points.size(); ++point) {
      const double height = std::inner_product(mirror.begin(), mirror.end(), points[point], 0.0) / square;
      for (int axis = 0; axis < points.columns; ++axis) {
        points[point][axis] -= 2 * height * mirror[axis];
      }
    }
  }

  std::vector<double> center_;
  double radius_;
};

} // namespace

SharedShape make_ball(const std::string& name, const std::vector<double>& center, double radius) {
  const std::string what = "the ball '" + name + "'";
  check_dimension(center.size(), what);
  if (!(radius > 0 && std::isfinite(radius))) {
    throw InputError("the radius of " + what + " must be positive and finite");
  }
  if (!std::ranges::all_of(center, [](double x) { return std::isfinite(x); })) {
    throw InputError("the center of " + what + " must be finite");
  }
  if (center.size() == 1) {
    return make_box(name, {{center[0] - radius, center[0] + radius}});
  }
  return std::make_shared<Ball>(name, center, radius);
}

} // namespace pwnn
