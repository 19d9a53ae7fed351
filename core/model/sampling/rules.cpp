#include "pwnn/quadrature.hpp"

#include "base/limits.hpp"
#include "model/sampling/cube.hpp"
#include "model/sampling/gauss.hpp"
#include "model/sampling/sphere.hpp"
#include "pwnn/error.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace pwnn {
namespace {

void check_size(const std::string& rule, double nodes) {
  if (nodes > static_cast<double>(limits::ball_nodes)) {
    throw InputError("the quadrature '" + rule + "' would have more than " + std::to_string(limits::ball_nodes) +
                     " nodes in this dimension; ask for fewer, or use 'matched'");
  }
}

/// Gauss-Legendre on [0, 1].
LineRule radial_rule(int count) {
  LineRule rule = gauss_gegenbauer(count, 0.5);
  std::ranges::for_each(rule.nodes, [](double& r) { r = (r + 1) / 2; });
  return rule;
}

/// Weights a rule for the plain ball with φ and ∇φ, and divides by the rule's own ∫φ.
BallRule weigh(const WeightedPoints& ball, const TestFunction& phi) {
  const int dimension = ball.points.columns;
  BallRule rule{ball.points, ball.weights, ball.points};
  for (std::size_t k = 0; k < ball.weights.size(); ++k) {
    const double* s = ball.points[k];
    const double r = std::sqrt(std::inner_product(s, s + dimension, s, 0.0));
    rule.value[k] *= phi.value(r, dimension);
    const double factor = r > 0 ? ball.weights[k] * phi.slope(r, dimension) / r : 0;
    std::for_each(rule.gradient[k], rule.gradient[k] + dimension, [&](double& g) { g *= factor; });
  }
  const double mass = std::accumulate(rule.value.begin(), rule.value.end(), 0.0);
  if (!(mass > 0)) {
    throw InputError("the quadrature has no node where the test function is positive; ask for more points");
  }
  std::ranges::for_each(rule.value, [&](double& w) { w /= mass; });
  std::ranges::for_each(rule.gradient.values, [&](double& g) { g /= mass; });
  rule.mean_of_test_function = mass / std::accumulate(ball.weights.begin(), ball.weights.end(), 0.0);
  return rule;
}

/// Adds the 2d nodes ±radius eᵢ.
void add_axis_nodes(WeightedPoints& rule, double radius, double weight) {
  for (int axis = 0; axis < rule.points.columns; ++axis) {
    for (const double position : {radius, -radius}) {
      rule.points.values.resize(rule.points.values.size() + rule.points.columns);
      rule.points[rule.weights.size()][axis] = position;
      rule.weights.push_back(weight);
    }
  }
}

/// Nodes placed by the second moment of φ, so that integration by parts holds exactly.
class Matched final : public Quadrature {
public:
  explicit Matched(const Options& options) : order_(options.integer("order")) {
    if (order_ != 2 && order_ != 4) {
      throw InputError("the order of the quadrature 'matched' must be 2 or 4");
    }
  }

  BallRule rule(const TestFunction& phi, int dimension, Random& /*random*/) const override {
    static const LineRule radial = radial_rule(200);
    double mass = 0;
    double spread = 0;
    for (std::size_t k = 0; k < radial.nodes.size(); ++k) {
      const double r = radial.nodes[k];
      const double shell = radial.weights[k] * std::pow(r, dimension - 1) * phi.value(r, dimension);
      mass += shell;
      spread += shell * r * r;
    }
    const double variance = spread / (mass * dimension); // M₂ / M₀
    if (!(variance > 0 && reach(dimension) * variance <= 1)) {
      throw InputError("the nodes of the quadrature 'matched' would leave the ball for this test function");
    }
    const WeightedPoints stencil = order_ == 2 ? second_order(dimension, variance) : fourth_order(dimension, variance);
    // The weights -w s / variance give -div F exactly for linear F.
    BallRule rule{stencil.points, stencil.weights, stencil.points, mass * dimension};
    for (std::size_t k = 0; k < rule.value.size(); ++k) {
      std::for_each(rule.gradient[k], rule.gradient[k] + dimension, [&](double& g) { g *= -rule.value[k] / variance; });
    }
    return rule;
  }

private:
  /// The squared radius of the outermost node, over the variance.
  [[nodiscard]] int reach(int dimension) const { return order_ == 2 ? dimension : 3 * std::min(dimension, 2); }

  static WeightedPoints second_order(int dimension, double variance) {
    WeightedPoints rule{{dimension}};
    add_axis_nodes(rule, std::sqrt(dimension * variance), 0.5 / dimension);
    return rule;
  }

  /// The centre, the axes and the diagonals of each pair of axes, which alone see the terms sᵢ sⱼ² of Fᵢ.
  static WeightedPoints fourth_order(int dimension, double variance) {
    const double step = std::sqrt(3 * variance);
    WeightedPoints rule{{dimension, std::vector<double>(dimension)}, {1 + dimension * (dimension - 7) / 18.0}};
    if (dimension != 4) {
      add_axis_nodes(rule, step, (4 - dimension) / 18.0);
    }
    for (int i = 0; i < dimension; ++i) {
      for (int j = 0; j < i; ++j) {
        for (int quadrant = 0; quadrant < 4; ++quadrant) {
          rule.points.values.resize(rule.points.values.size() + dimension);
          rule.points[rule.weights.size()][i] = quadrant % 2 == 0 ? step : -step;
          rule.points[rule.weights.size()][j] = quadrant < 2 ? step : -step;
          rule.weights.push_back(1.0 / 36);
        }
      }
    }
    return rule;
  }

  int order_;
};

/// The paper's rule: linspace(-1, 1, n) on every axis. Above one dimension it keeps the nodes whose norm is below 1
/// in floating point, which includes some on the sphere. Those have no weight, but count in the mean of φ.
class MeshRule final : public Quadrature {
public:
  explicit MeshRule(const Options& options) : points_(options.integer_or("points", 0)) {}

  BallRule rule(const TestFunction& phi, int dimension, Random& /*random*/) const override {
    const int count = points_ > 0 ? points_ : papers_points(dimension);
    Axis axis;
    for (int k = 0; k < count; ++k) {
      const volatile double offset = k * (2.0 / (count - 1)); // Rounded here, never fused with the subtraction.
      axis.positions.push_back(k + 1 == count ? 1 : offset - 1);
      axis.squares.push_back(axis.positions.back() * axis.positions.back());
    }
    axis.least_square = std::ranges::min(axis.squares);
    WeightedPoints ball{{dimension}};
    std::vector<double> node(dimension);
    descend(axis, node, 0, 0, ball.points);
    ball.weights.assign(ball.points.size(), 1);
    return weigh(ball, phi);
  }

private:
  struct Axis {
    std::vector<double> positions;
    std::vector<double> squares;
    double least_square = 0;
  };

  static int papers_points(int dimension) {
    if (dimension <= 2) {
      return dimension == 1 ? 50 : 14;
    }
    return dimension <= 5 ? 7 : 5;
  }

  /// Visits only the part of the grid that can still end inside the ball.
  static void descend(const Axis& axis, std::vector<double>& node, int depth, double square, Points& nodes) {
    const int dimension = nodes.columns;
    if (depth == dimension) {
      if (dimension == 1 || std::sqrt(square) < 1) {
        nodes.values.insert(nodes.values.end(), node.begin(), node.end());
        check_size("mesh", static_cast<double>(nodes.size()));
      }
      return;
    }
    for (std::size_t k = 0; k < axis.positions.size(); ++k) {
      if (dimension == 1 || square + axis.squares[k] + (dimension - depth - 1) * axis.least_square < 1) {
        node[depth] = axis.positions[k];
        descend(axis, node, depth + 1, square + axis.squares[k], nodes);
      }
    }
  }

  int points_;
};

/// Polar, since a test function is smooth along each radius but not across the centre.
class GaussRule final : public Quadrature {
public:
  explicit GaussRule(const Options& options)
      : points_(options.integer_or("points", 0)), degree_(options.integer_or("degree", 0)) {}

  BallRule rule(const TestFunction& phi, int dimension, Random& random) const override {
    return rule_for_degree(0, phi, dimension, random);
  }

  BallRule rule_for_degree(int degree, const TestFunction& phi, int dimension, Random& /*random*/) const override {
    // The slope of φ along a radius adds about 8 to the degree, and its direction 1.
    const LineRule radial = radial_rule(points_ > 0 ? points_ : std::max(dimension + 7, (degree + dimension) / 2 + 5));
    const int automatic_degree = std::max(dimension <= 3 ? 7 : 3, degree + 1);
    const int rings = (degree_ > 0 ? degree_ : automatic_degree) / 2 + 1;
    const double count = rings <= 2 ? 2.0 * dimension : 2 * std::pow(rings, dimension - 1);
    check_size("gauss", count * static_cast<double>(radial.nodes.size()));
    WeightedPoints directions{{dimension}};
    if (rings <= 2) {
      add_axis_nodes(directions, 1, 1);
    } else {
      directions = sphere_rule(dimension, rings);
    }
    return weigh(polar_rule(directions, radial.nodes, radial.weights), phi);
  }

private:
  int points_;
  int degree_;
};

/// Nodes come in opposite pairs. Otherwise a constant flux would leave an error that grows as 1/R.
template <bool Quasi> class MonteCarlo final : public Quadrature {
public:
  explicit MonteCarlo(const Options& options) : pairs_((options.integer("points") + 1) / 2) {}

  BallRule rule(const TestFunction& phi, int dimension, Random& random) const override {
    const Points cube = draw(sphere_freedom(dimension) + 1, random);
    WeightedPoints ball{{dimension, std::vector<double>(2 * pairs_ * dimension)}, std::vector<double>(2 * pairs_, 1)};
    for (std::size_t pair = 0; pair < pairs_; ++pair) {
      double* node = ball.points[2 * pair];
      cube_to_ball(cube[pair], dimension, node);
      std::transform(node, node + dimension, node + dimension, std::negate<>());
    }
    return weigh(ball, phi);
  }

  bool is_random() const override { return true; }

private:
  Points draw(int columns, Random& random) const {
    return Quasi ? sobol_points(pairs_, columns, random) : uniform_points(pairs_, columns, random);
  }

  std::size_t pairs_;
};

} // namespace

void register_quadratures(Registry& registry) {
  registry.add<Matched>(
      "matched", "Few nodes, placed by the test function's moments, with exact integration by parts",
      {Option::integer("order", "2 (2d nodes) or 4 (2d^2 + 1 nodes): the power of the radius in the error")
           .range(2, 4)
           .preset(2)});
  registry.add<MeshRule>("mesh", "The paper's rule: the nodes of a regular grid that lie in the ball",
                         {Option::integer("points", "Grid points per axis").range(3, 10'000)});
  registry.add<GaussRule>(
      "gauss", "Gauss nodes along the radius, in each direction of a rule for the sphere",
      {Option::integer("points", "Nodes along a radius").range(1, 1000),
       Option::integer("degree", "The polynomial degree that the directions integrate exactly").range(3, 99)});
  const Option points =
      Option::integer("points", "Nodes, rounded up to opposite pairs").range(2, limits::ball_nodes).preset(64);
  registry.add<MonteCarlo<false>>("monte_carlo", "Uniform random nodes", {points});
  registry.add<MonteCarlo<true>>("quasi_monte_carlo", "Shifted Sobol nodes", {points});
}

} // namespace pwnn
