#include "cole_hopf.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>

namespace pwnn::problems {

// u = -∫ sin(πy) w dz / ∫ w dz, with y = x - √(4νt) z and w = exp(-z² - cos(πy)/(2πν)).
// The integrands are entire and decay fast, so the trapezoidal rule is exact to rounding once it resolves them.
std::vector<double> cole_hopf(double viscosity, const Points& points) {
  using std::numbers::pi;
  const double amplitude = 1 / (2 * pi * viscosity);
  const double reach = std::sqrt(2 * amplitude + 40);
  std::vector<double> values(points.size());
  for (std::size_t point = 0; point < points.size(); ++point) {
    const double x = points[point][0];
    const double spread = std::sqrt(4 * viscosity * std::max(points[point][1], 0.0));
    const double step = 0.5 / std::sqrt(2 + (amplitude + 1) * std::pow(pi * spread, 2));
    const auto nodes = static_cast<int>(reach / step);
    double top = -std::numeric_limits<double>::infinity(); // The sums are scaled by exp(-top), against overflow.
    double moment = 0;
    double mass = 0;
    for (int node = -nodes; node <= nodes; ++node) {
      const double z = node * step;
      const double angle = pi * (x - spread * z);
      const double exponent = -z * z - amplitude * std::cos(angle);
      const double ratio = std::exp(-std::abs(exponent - top));
      const double old_share = exponent > top ? ratio : 1;
      const double new_share = exponent > top ? 1 : ratio;
      moment = moment * old_share + new_share * std::sin(angle);
      mass = mass * old_share + new_share;
      top = std::max(top, exponent);
    }
    values[point] = -moment / mass;
  }
  return values;
}

} // namespace pwnn::problems
