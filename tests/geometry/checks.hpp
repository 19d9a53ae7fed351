#pragma once

#include "pwnn/shapes.hpp"
#include "support/refusal.hpp"
#include "support/sampling.hpp"

#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <numbers>

namespace pwnn::test {

using std::numbers::pi;
using Function = std::function<double(const double*)>;

inline doctest::Approx near(double value, double relative = 1e-9) {
  return doctest::Approx(value).epsilon(relative).scale(value == 0 ? 1 : 0);
}

inline const Sampler& sobol() {
  static const auto sampler = built_in<Sampler>("sobol");
  return *sampler;
}

inline double mean(const Points& points, const Function& f) {
  double sum = 0;
  for (std::size_t k = 0; k < points.size(); ++k) {
    sum += f(points[k]);
  }
  return sum / static_cast<double>(points.size());
}

inline Points inside(const Domain& domain, std::size_t count, double margin = 0) {
  Random random(1);
  return domain.sample(count, margin, sobol(), random);
}

inline double integral(const Domain& domain, std::size_t count, const Function& f) {
  Random random(2);
  const WeightedPoints rule = domain.quadrature(count, random);
  CHECK(rule.weights.size() == near(static_cast<double>(count), 0.6));
  double sum = 0;
  for (std::size_t k = 0; k < rule.weights.size(); ++k) {
    sum += rule.weights[k] * f(rule.points[k]);
  }
  return sum;
}

inline double clearance(const Domain& domain, const std::vector<double>& point) {
  return domain.clearance(point.data());
}

/// Of the parts that answer to a name, or of all.
inline double measure(const Domain& domain, const std::string& name = "") {
  double sum = 0;
  for (const BoundaryPart& part : domain.parts()) {
    sum += name.empty() || std::ranges::count(part.names, name) > 0 ? part.measure : 0;
  }
  return sum;
}

/// Checks the boundary against the inside: where its points lie, where its normals point, what a part's distance
/// does, and the divergence theorem, which ties measures, normals, the volume and the spread of all points together.
inline void check_consistent(const Domain& domain, double accuracy = 5e-3) {
  const int d = domain.frame().space;
  const double size = domain.bounds()[0].length();
  const double origin = domain.bounds()[0].low;
  const Points interior = inside(domain, 4096);
  REQUIRE(interior.size() == 4096);
  CHECK(mean(interior, [&](const double* x) { return domain.clearance(x) >= 0 && domain.contains(x); }) == 1);
  Random random(3);
  double flux = 0;
  for (int index = 0; index < static_cast<int>(domain.parts().size()); ++index) {
    const BoundaryPart& part = domain.parts()[index];
    CAPTURE(part.names[0]);
    const Points points = domain.sample_boundary(index, 2048, sobol(), random);
    REQUIRE(points.size() == 2048);
    flux += part.measure * mean(points, [&](const double* x) { return std::pow(x[0] - origin, 2) * x[d]; });
    const auto clearance_along_normal = [&](const double* x, double step) {
      std::vector<double> moved(d);
      std::transform(x, x + d, x + d, moved.begin(), [&](double p, double n) { return p + step * size * n; });
      return domain.clearance(moved.data());
    };
    const Points few = domain.sample_boundary(index, 32, sobol(), random);
    CHECK(mean(few, [&](const double* x) { return domain.contains(x); }) == 1);
    CHECK(mean(few, [&](const double* x) { return clearance_along_normal(x, -1e-7); }) == near(1e-7 * size, 0.01));
    CHECK(mean(few, [&](const double* x) { return clearance_along_normal(x, 1e-7); }) == near(-1e-7 * size, 0.01));
    if (part.distance) {
      CHECK(mean(evaluate({abs(*part.distance)}, few, d), [](const double* v) { return *v; }) < 1e-12 * size);
      CHECK(std::ranges::min(evaluate({*part.distance}, interior, d).values) >= 0);
    }
  }
  CHECK(flux == near(domain.volume() * mean(interior, [&](const double* x) { return 2 * (x[0] - origin); }), accuracy));
}

} // namespace pwnn::test
