#pragma once

/// @file
/// ParticleWNN's test functions, and the rules that integrate against them. A plugin can add either.

#include "pwnn/random.hpp"
#include "pwnn/registry.hpp"
#include "pwnn/tape.hpp"

#include <vector>

namespace pwnn {

/// A radial function φ(r) on the unit ball, zero for r ≥ 1.
///
/// A Quadrature turns it into the weights of a BallRule, so training never calls it point by point.
class TestFunction : public Component {
public:
  static constexpr Kind kind = Kind::TestFunction;
  /// φ(r), on a ball of that many dimensions.
  [[nodiscard]] virtual double value(double r, int dimension) const = 0;
  /// dφ/dr. It must agree with `value`, or the weak form is that of another equation.
  [[nodiscard]] virtual double slope(double r, int dimension) const = 0;
};

/// Nodes s on the unit ball, with weights such that, for M = ∫φ,
///
///     ∫ (F·∇φ + Sφ) / M  ≈  Σ_k gradient[k]·F(s_k) + value[k] S(s_k).
struct BallRule {
  Points nodes;
  std::vector<double> value;
  Points gradient; ///< One vector for each node.
  /// The mean of φ over the ball as this rule sees it. The paper's residual is the above times this.
  double mean_of_test_function = 1;
};

/// A way to place nodes on the unit ball. A method shifts and scales one rule to all its particles.
class Quadrature : public Component {
public:
  static constexpr Kind kind = Kind::Quadrature;
  /// Nodes and weights for that test function. It must keep neither `phi` nor `random`.
  [[nodiscard]] virtual BallRule rule(const TestFunction& phi, int dimension, Random& random) const = 0;
  /// The same for a flux that is a polynomial of that degree, as on a patch. A rule whose options leave its size open
  /// may grow to integrate that.
  [[nodiscard]] virtual BallRule rule_for_degree(int /*degree*/, const TestFunction& phi, int dimension,
                                                 Random& random) const {
    return rule(phi, dimension, random);
  }
  /// Whether `rule` uses its random argument, and so is worth drawing anew at every step.
  [[nodiscard]] virtual bool is_random() const { return false; }
};

/// A rule on an interval: ∫f ≈ Σ weights[k]·f(nodes[k]).
struct LineRule {
  std::vector<double> nodes;
  std::vector<double> weights;
};

/// Gauss-Legendre on [-1, 1]. With `count` nodes, at least one, it is exact up to degree 2·count - 1.
LineRule gauss_legendre(int count);

/// Adds `wendland`, `bump`, `wu` and `buhmann`. make_registry() does so already. Throws InputError if a name is taken.
void register_test_functions(Registry& registry);
/// Adds `matched`, `mesh`, `gauss`, `monte_carlo` and `quasi_monte_carlo`. make_registry() does so already. Throws
/// InputError if a name is taken.
void register_quadratures(Registry& registry);

} // namespace pwnn
