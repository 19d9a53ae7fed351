#include "recipe/recipes.hpp"
#include "space/cutting/classification.hpp"

#include <doctest/doctest.h>

#include <cmath>
#include <numbers>

using namespace pwnn;
using namespace pwnn::test;
using std::numbers::pi;

namespace {

Problem on_shape(const std::string& shapes, const std::string& shape, const std::string& k = "1") {
  return read(replaced(rod, "box = [[0, 1]]", "shape = '" + shape + "'\n[shapes]\n" + shapes),
              {"problem.equations=div(" + k + "*grad(u)) = 0"})
      .problem;
}

/// The exact rules of what one box holds.
std::vector<CutCellRule> rules_in(const Problem& problem, const Bounds& box) {
  const CutGeometry geometry(problem);
  std::vector<CutCellRule> rules;
  for (const CutCell& cut_cell : classify(geometry, box).cut_cells) {
    rules.push_back(rule_in(geometry, cut_cell, {10, true}));
  }
  return rules;
}

template <class Function> double integral(const WeightedPoints& rule, const Function& function) {
  double sum = 0;
  for (std::size_t node = 0; node < rule.weights.size(); ++node) {
    sum += rule.weights[node] * function(rule.points[node]);
  }
  return sum;
}

double measure(const WeightedPoints& rule) {
  return integral(rule, [](const double* /*x*/) { return 1; });
}

} // namespace

TEST_CASE("exact rules on a quarter of a disc") {
  const auto rules = rules_in(on_shape("disc = { center = [0, 0], radius = 1 }", "disc"), {{0, 1}, {0, 1}});
  REQUIRE(rules.size() == 1);
  const WeightedPoints& arc = rules[0].walls.at(0);
  CHECK(std::abs(measure(rules[0].volume) - pi / 4) < 1e-10);
  CHECK(std::abs(integral(rules[0].volume, [](auto x) { return std::pow(x[0] * x[1], 2); }) - pi / 96) < 1e-10);
  CHECK(std::abs(measure(arc) - pi / 2) < 1e-10);
  CHECK(std::abs(integral(arc, [](auto x) { return x[1] * x[1] * x[2]; }) - 1.0 / 3) < 1e-10);
}

TEST_CASE("exact rules on a box that an oblique edge cuts") {
  const auto rules = rules_in(on_shape("p = { polygon = [[-1, -1], [2, -1], [-1, 2]] }", "p"), {{0, 1}, {0, 0.5}});
  REQUIRE(rules.size() == 1);
  REQUIRE(rules[0].walls.size() == 1);
  CHECK(std::abs(integral(rules[0].volume, [](auto x) { return std::pow(x[0], 9); }) - (1 - 1 / 2048.0) / 110) < 1e-14);
  // Walls end within the tolerance of the geometry.
  CHECK(std::abs(measure(rules[0].walls.begin()->second) - std::sqrt(0.5)) < 1e-7);
}

TEST_CASE("exact rules on an eighth of a ball") {
  const auto rules = rules_in(on_shape("b = { center = [0, 0, 0], radius = 1 }", "b"), {{0, 1}, {0, 1}, {0, 1}});
  REQUIRE(rules.size() == 1);
  CHECK(std::abs(integral(rules[0].volume, [](auto x) { return x[0] * x[1] * x[2]; }) - 1.0 / 48) < 1e-9);
  CHECK(std::abs(measure(rules[0].volume) - pi / 6) < 1e-9);
  CHECK(std::abs(measure(rules[0].walls.at(0)) - pi / 2) < 1e-9);
}

TEST_CASE("each material in a box is a fragment, with a rule on the interface") {
  const auto rules =
      rules_in(on_shape("s = { box = [[0, 2], [0, 2]] }", "s", "where(x^2 + y^2 < 1, 5, 1)"), {{0, 2}, {0, 2}});
  REQUIRE(rules.size() == 2);
  const auto [inside, outside] = std::minmax({measure(rules[0].volume), measure(rules[1].volume)});
  CHECK(std::abs(inside - pi / 4) < 1e-8);
  CHECK(std::abs(outside - (4 - pi / 4)) < 1e-8);
  REQUIRE(rules[0].interfaces.size() == 1);
  CHECK(std::abs(measure(rules[0].interfaces.begin()->second) - pi / 2) < 1e-4);
}

TEST_CASE("a thin wall parts a box into two fragments, and a box outside the domain has none") {
  const Problem problem = on_shape(
      "s = { box = [[0, 1], [0, 1]] }\nw = { polygon = [[-1, -0.3], [2, 1.2], [2, 1.2001], [-1, -0.2999]] }", "s - w");
  const auto rules = rules_in(problem, {{0, 1}, {0, 1}});
  REQUIRE(rules.size() == 2);
  const auto [below, above] = std::minmax({measure(rules[0].volume), measure(rules[1].volume)});
  CHECK(std::abs(below - 0.45) < 1e-10);
  CHECK(std::abs(above - 0.5499) < 1e-10);
  CHECK(rules_in(on_shape("d = { center = [0, 0], radius = 1 }", "d"), {{0.8, 1}, {0.8, 1}}).empty());
}
