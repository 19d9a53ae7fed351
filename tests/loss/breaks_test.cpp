#include "model/problem/breaks.hpp"
#include "recipe/recipes.hpp"

#include <doctest/doctest.h>

#include <numbers>

using namespace pwnn;
using namespace pwnn::test;

namespace {

const Expr x = coordinate(0);
const Expr y = coordinate(1);

std::vector<Break> breaks_of(const Expr& function, const std::vector<std::string>& periodic = {}) {
  std::vector<std::string> assignments{"domain.box=[[0, 1], [0, 2]]"};
  assignments.insert(assignments.end(), periodic.begin(), periodic.end());
  const Domain domain = read(rod, assignments).problem.domain;
  Random random(0);
  return find_breaks(function, domain, domain.sample(64, 0, *shipped().create<Sampler>({"sobol"}), random));
}

} // namespace

TEST_CASE("jumps and kinks are told apart, and located") {
  const std::vector<Break> found = breaks_of(where(x < 0.3, 1, 2) * max(y - 1.5, 0));
  REQUIRE(found.size() == 2);
  CHECK((found[0].axis == 0 && found[0].jumps));
  CHECK(found[0].position == doctest::Approx(0.3).epsilon(1e-12));
  CHECK((found[1].axis == 1 && !found[1].jumps));
  CHECK(found[1].position == doctest::Approx(1.5).epsilon(1e-12));
}

TEST_CASE("a switch that leaves the function smooth is no break") {
  CHECK(breaks_of(pow(max(x - 0.5, 0), 3)).empty());
  CHECK(breaks_of(where(abs(x - 0.5) < 0.2, 1, 0)).size() == 2);
}

TEST_CASE("the seam of a periodic axis breaks only what is not periodic") {
  const std::vector<std::string> periodic{"domain.periodic=x"};
  CHECK(breaks_of(sin(2 * std::numbers::pi * x), periodic).empty());
  CHECK(breaks_of(x, periodic).at(0).jumps);
  CHECK_FALSE(breaks_of(x * (1 - x), periodic).at(0).jumps);
}
