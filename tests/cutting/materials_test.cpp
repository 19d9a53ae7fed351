#include "recipe/recipes.hpp"
#include "space/cutting/materials.hpp"

#include <doctest/doctest.h>

#include <cmath>

using namespace pwnn;
using namespace pwnn::test;

namespace {

Problem with_conductivity(const std::string& k) {
  return read(rod, {"domain.box=[[0, 1], [0, 1]]", "problem.equations=div((" + k + ")*grad(u)) = 0"}).problem;
}

} // namespace

TEST_CASE("only switches in space make materials") {
  CHECK(Materials(with_conductivity("1 + x^2")).switches().empty());
  CHECK(Materials(with_conductivity("max(u, x)")).switches().empty());
  for (const std::string k : {"where(x > 0.5, 2, 1)", "1 + floor(2*x)", "1 + abs(x - 0.5)", "max(1, 2*x)"}) {
    CAPTURE(k);
    const Materials materials(with_conductivity(k));
    CHECK(materials.label_at({0.1, 0.2}) == materials.label_at({0.4, 0.9}));
    CHECK(materials.label_at({0.4, 0.2}) != materials.label_at({0.6, 0.2}));
  }
}

TEST_CASE("a line is divided at a circle, whose normal is known there") {
  const Materials materials(with_conductivity("where(x^2 + y^2 < 0.25, 5, 1)"));
  const std::vector<Materials::Run> runs = materials.divide({0, 0.3}, 0, {0, 1}, 1e-9);
  REQUIRE(runs.size() == 2);
  CHECK(std::abs(runs[0].range.high - 0.4) < 1e-14);
  CHECK(runs[1].label == materials.label_at({1, 1}));
  const Position normal = materials.normal_at({runs[0].range.high, 0.3}, 0, 1);
  CHECK(std::hypot(normal[0] - 0.8, normal[1] - 0.6) < 1e-12);
}

TEST_CASE("a layer far thinner than the samples on a line is found") {
  const Materials materials(with_conductivity("where(x > 0.41 and x < 0.410001, 5, 1)"));
  const std::vector<Materials::Run> runs = materials.divide({0, 0.3}, 0, {0, 1}, 1e-9);
  REQUIRE(runs.size() == 3);
  CHECK(std::abs(runs[1].range.length() - 1e-6) < 1e-14);
  CHECK(runs[0].label == runs[2].label);
}

TEST_CASE("within a material, an expression goes on smoothly past the interface") {
  const Problem problem = with_conductivity("1 + abs(x - 0.5)");
  const Materials materials(problem);
  const auto slope_in = [&](double x) {
    return value_at(problem, materials.within(problem.equations[0].residual, materials.values_at({x, 0})), {"x"},
                    {0.9, 0.5});
  };
  CHECK(slope_in(0.9) == 1);
  CHECK(slope_in(0.1) == -1);
}
