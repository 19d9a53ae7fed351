#pragma once

#include "pwnn/random.hpp"
#include "pwnn/registry.hpp"
#include "pwnn/tape.hpp"

#include <vector>

namespace pwnn {

/// A radial function φ(r) on the unit ball, zero for r ≥ 1.
class TestFunction : public Component {
public:
  static constexpr Kind kind = Kind::TestFunction;
  [[nodiscard]] virtual double value(double r, int dimension) const = 0;
  [[nodiscard]] virtual double slope(double r, int dimension) const = 0;
};

/// Nodes s on the unit ball, with weights such that, for M = ∫φ,
///
///     ∫ (F·∇φ + Sφ) / M  ≈  Σ_k gradient[k]·F(s_k) + value[k] S(s_k).
struct BallRule {
  Points nodes;
  std::vector<double> value;
  Points gradient;
  /// The mean of φ over the ball as this rule sees it. The paper's residual is the above times this.
  double mean_of_test_function = 1;
};

class Quadrature : public Component {
public:
  static constexpr Kind kind = Kind::Quadrature;
  [[nodiscard]] virtual BallRule rule(const TestFunction& phi, int dimension, Random& random) const = 0;
  /// Whether `rule` uses its random argument, and so is worth drawing anew at every step.
  [[nodiscard]] virtual bool is_random() const { return false; }
};

struct LineRule {
  std::vector<double> nodes;
  std::vector<double> weights;
};

/// Gauss-Legendre on [-1, 1].
LineRule gauss_legendre(int count);

/// Adds `wendland`, `bump`, `wu` and `buhmann`.
void register_test_functions(Registry& registry);
/// Adds `matched`, `mesh`, `gauss`, `monte_carlo` and `quasi_monte_carlo`.
void register_quadratures(Registry& registry);

} // namespace pwnn
