#include "model/sampling/sphere.hpp"

#include "model/sampling/gauss.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

namespace pwnn {

using std::numbers::pi;

double unit_ball_volume(int dimension) {
  return dimension < 2 ? dimension + 1 : 2 * pi / dimension * unit_ball_volume(dimension - 2);
}

int sphere_freedom(int dimension) {
  return dimension <= 3 ? std::max(1, dimension - 1) : dimension + dimension % 2;
}

void cube_to_sphere(const double* u, int dimension, double* x) {
  if (dimension == 1) {
    x[0] = u[0] < 0.5 ? -1 : 1;
  } else if (dimension <= 3) {
    // Archimedes: the height on a sphere is uniform.
    const double ring = dimension == 2 ? 1 : 2 * std::sqrt(u[1] * (1 - u[1]));
    x[0] = ring * std::cos(2 * pi * u[0]);
    x[1] = ring * std::sin(2 * pi * u[0]);
    if (dimension == 3) {
      x[2] = 2 * u[1] - 1;
    }
  } else {
    // Box-Muller: a normal vector has a uniform direction.
    for (int axis = 0; axis < dimension; axis += 2) {
      const double radius = std::sqrt(-std::log(std::clamp(u[axis], 1e-17, 1 - 1e-16)));
      x[axis] = radius * std::cos(2 * pi * u[axis + 1]);
      if (axis + 1 < dimension) {
        x[axis + 1] = radius * std::sin(2 * pi * u[axis + 1]);
      }
    }
    const double length = std::sqrt(std::inner_product(x, x + dimension, x, 0.0));
    std::for_each(x, x + dimension, [&](double& component) { component /= length; });
  }
}

void cube_to_ball(const double* u, int dimension, double* x) {
  cube_to_sphere(u + 1, dimension, x);
  const double radius = std::pow(u[0], 1.0 / dimension);
  std::for_each(x, x + dimension, [&](double& component) { component *= radius; });
}

WeightedPoints sphere_rule(int dimension, int n) {
  if (dimension == 1) {
    return {{1, {-1, 1}}, {0.5, 0.5}};
  }
  WeightedPoints rule{{dimension}};
  if (dimension == 2) {
    for (int k = 0; k < 2 * n; ++k) {
      rule.points.values.insert(rule.points.values.end(), {std::cos(pi * k / n), std::sin(pi * k / n)});
      rule.weights.push_back(0.5 / n);
    }
    return rule;
  }
  const WeightedPoints equator = sphere_rule(dimension - 1, n);
  const LineRule heights = gauss_gegenbauer(n, dimension / 2.0 - 1);
  for (int k = 0; k < n; ++k) {
    const double ring = std::sqrt(1 - heights.nodes[k] * heights.nodes[k]);
    for (std::size_t node = 0; node < equator.weights.size(); ++node) {
      for (int axis = 0; axis + 1 < dimension; ++axis) {
        rule.points.values.push_back(ring * equator.points[node][axis]);
      }
      rule.points.values.push_back(heights.nodes[k]);
      rule.weights.push_back(heights.weights[k] * equator.weights[node]);
    }
  }
  return rule;
}

WeightedPoints polar_rule(const WeightedPoints& directions, const std::vector<double>& radii,
                          const std::vector<double>& weights) {
  const int dimension = directions.points.columns;
  WeightedPoints rule{{dimension}};
  for (std::size_t k = 0; k < radii.size(); ++k) {
    for (const double component : directions.points.values) {
      rule.points.values.push_back(radii[k] * component);
    }
    const double shell = weights[k] * std::pow(radii[k], dimension - 1);
    for (const double weight : directions.weights) {
      rule.weights.push_back(shell * weight);
    }
  }
  return rule;
}

} // namespace pwnn
