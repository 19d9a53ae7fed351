#include "pwnn/shapes.hpp"

#include <doctest/doctest.h>

#include <cmath>
#include <numbers>

using namespace pwnn;

namespace {

using std::numbers::pi;
constexpr std::size_t nodes = 4000;

using Function = std::function<double(const double* x, const double* normal)>;

double over_boundary(const Domain& domain, const Function& function) {
  Random random(1);
  double sum = 0;
  for (int part = 0; part < std::ssize(domain.parts()); ++part) {
    const WeightedPoints rule = domain.boundary_quadrature(part, nodes, random);
    REQUIRE(rule.points.columns == 2 * domain.frame().space);
    REQUIRE(rule.points.size() == rule.weights.size());
    for (std::size_t node = 0; node < rule.weights.size(); ++node) {
      sum += rule.weights[node] * function(rule.points[node], rule.points[node] + domain.frame().space);
    }
  }
  return sum;
}

/// Compares the boundary's measure, and ∫ x² over the domain by the divergence theorem.
void check_rule(const Domain& domain, double measure, double second_moment, double tolerance) {
  CHECK(std::abs(over_boundary(domain, [](auto, auto) { return 1; }) / measure - 1) < tolerance);
  const double flux = over_boundary(domain, [](auto x, auto normal) { return std::pow(x[0], 3) / 3 * normal[0]; });
  CHECK(std::abs(flux / second_moment - 1) < tolerance);
}

} // namespace

TEST_CASE("rules on the boundary are exact on boxes, balls and polygons") {
  check_rule(Domain({{1, 2}}), 2, 7.0 / 3, 1e-12);
  check_rule(Domain({{1, 2}, {0, 3}}).with_time({0, 1}), 8, 7, 1e-12);
  check_rule(Domain({{1, 2}, {0, 3}, {0, 2}}), 22, 14, 1e-12);
  check_rule(Domain(make_ball("disc", {1, 0}, 2)), 4 * pi, 8 * pi, 1e-12);
  check_rule(Domain(make_ball("ball", {1, 0, 0}, 1)), 4 * pi, 4 * pi / 3 + 4 * pi / 15, 1e-12);
  check_rule(Domain(make_polygon("wedge", {{0, 0}, {0, 4}, {3, 0}})), 12, 9, 1e-12);
}

TEST_CASE("the normal points into a hole, and a cut leaves its part of each side") {
  const SharedShape plate = make_box("plate", {{-2, 2}, {-2, 2}});
  check_rule(Domain(make_difference(plate, make_ball("hole", {0, 0}, 1))), 16 + 2 * pi, 64.0 / 3 - pi / 4, 1e-12);
  check_rule(Domain(make_difference(plate, make_ball("bite", {0, 2}, 1))), 14 + pi, 64.0 / 3 - pi / 8, 1e-12);
}

TEST_CASE("cut surfaces and many dimensions get rules of low order") {
  const SharedShape half =
      make_intersection(make_ball("ball", {0, 0, 0}, 1), make_box("box", {{0, 2}, {-2, 2}, {-2, 2}}));
  check_rule(Domain(half), 3 * pi, 2 * pi / 15, 5e-3);
  check_rule(Domain(make_ball("ball", {0, 0, 0, 0}, 1)), 2 * pi * pi, pi * pi / 12, 5e-3);
}

TEST_CASE("the rule on a mesh's boundary obeys the divergence theorem") {
  const Domain domain(read_mesh("bracket", PWNN_SOURCE_DIR "/examples/data/bracket.msh"));
  const double flux = over_boundary(domain, [](auto x, auto normal) { return x[0] * normal[0]; });
  CHECK(std::abs(flux / domain.volume() - 1) < 1e-10);
}
