#include "model/sampling/gauss.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

namespace pwnn {
namespace {

struct Orthonormal {
  double value = 1;
  double slope = 0;
  double squares = 0; ///< Σ p_k² over the lower degrees: at a zero, the inverse of the Gauss weight.
};

/// By the recurrence t p_k = b_{k+1} p_{k+1} + b_k p_{k-1}.
Orthonormal orthonormal(const std::vector<double>& b, double t) {
  Orthonormal p;
  double value_below = 0;
  double slope_below = 0;
  for (std::size_t k = 0; k + 1 < b.size(); ++k) {
    p.squares += p.value * p.value;
    slope_below = std::exchange(p.slope, (p.value + t * p.slope - b[k] * slope_below) / b[k + 1]);
    value_below = std::exchange(p.value, (t * p.value - b[k] * value_below) / b[k + 1]);
  }
  return p;
}

} // namespace

// Boost has Legendre's zeros only, and spheres need Gegenbauer's.
LineRule gauss_gegenbauer(int count, double lambda) {
  std::vector<double> b(count + 1);
  for (int k = 1; k <= count; ++k) {
    b[k] = std::sqrt(k * (k + 2 * lambda - 1) / (4 * (k + lambda) * (k + lambda - 1)));
  }
  LineRule rule{std::vector<double>(count), std::vector<double>(count)};
  for (int k = 0; 2 * k < count; ++k) {
    // Newton's method from the asymptotic position of the zero.
    double t = 2 * k + 1 == count ? 0 : std::cos(std::numbers::pi * (k + 0.5 + lambda / 2) / (count + lambda));
    for (int iteration = 0; iteration < 50; ++iteration) {
      const Orthonormal p = orthonormal(b, t);
      t -= p.value / p.slope;
      if (std::abs(p.value) < 1e-13 * std::abs(p.slope)) {
        break;
      }
    }
    rule.nodes[k] = -t;
    rule.nodes[count - 1 - k] = t;
    rule.weights[k] = rule.weights[count - 1 - k] = 1 / orthonormal(b, t).squares;
  }
  return rule;
}

LineRule gauss_legendre(int count) {
  LineRule rule = gauss_gegenbauer(count, 0.5);
  for (double& weight : rule.weights) {
    weight *= 2;
  }
  return rule;
}

LineRule composite_gauss(double count, double low, double high, Random& random) {
  constexpr double nodes_per_cell = 10;
  const int cells = std::max(count < 5 ? 1 : 2, static_cast<int>(std::lround(count / nodes_per_cell)));
  const LineRule cell_rule = gauss_gegenbauer(std::max(1, static_cast<int>(std::lround(count / cells))), 0.5);
  LineRule rule;
  double left = low;
  for (int cell = 1; cell <= cells; ++cell) {
    const double right = cell == cells ? high : low + (high - low) * (cell + random.uniform(-0.3, 0.3)) / cells;
    for (std::size_t k = 0; k < cell_rule.nodes.size(); ++k) {
      rule.nodes.push_back(left + (right - left) * (cell_rule.nodes[k] + 1) / 2);
      rule.weights.push_back((right - left) * cell_rule.weights[k]);
    }
    left = right;
  }
  return rule;
}

} // namespace pwnn
