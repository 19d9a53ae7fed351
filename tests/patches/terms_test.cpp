// What patches read from the equations alone.
#include "form/rows/continuity.hpp"
#include "model/problem/homotopy.hpp"
#include "recipe/recipes.hpp"

#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>

using namespace pwnn;
using namespace pwnn::test;

namespace {

Problem stated(const std::string& equation, const std::string& condition = "u = 2") {
  return read(rod, {"domain.box=[[0, 1], [0, 1]]", "problem.equations=" + equation, "conditions.boundary=" + condition})
      .problem;
}

/// The sizes of what must not jump, for u = exp(2x + 3y) at the origin. Each derivative gives another number.
std::vector<double> tied(const std::string& equation, int axis, bool with_flux = true) {
  const Problem problem = stated(equation);
  std::vector<double> sizes;
  for (const auto& [e, equation] : continuous_across(problem.equations, 2, axis, with_flux)) {
    sizes.push_back(std::abs(value_at(problem, e, {"exp(2*x + 3*y)"}, {0, 0, 0.5, 4})));
  }
  std::ranges::sort(sizes);
  return sizes;
}

/// The equation's residual and the condition's, for u = x² at x = 1.
std::array<double, 2> residuals_of(const Problem& problem) {
  return {value_at(problem, problem.equations[0].residual, {"x^2"}, {1, 0}),
          value_at(problem, problem.conditions[0].equations[0].residual, {"x^2"}, {1, 0})};
}

} // namespace

TEST_CASE("ties hold what is differentiated across a face, and the flux through it") {
  using Sizes = std::vector<double>;
  CHECK(tied("laplace(u) = 0", 0) == Sizes{1, 2});
  CHECK(tied("laplace(u) = 0", 1) == Sizes{1, 3});
  CHECK(tied("laplace(u) = 0", 1, false) == Sizes{1});
  CHECK(tied("div((7 + x)*grad(u)) = 0", 0) == Sizes{1, 14});
  CHECK(tied("laplace(u) = 0", -1) == Sizes{1, 0.5 * 2 + 4 * 3});
  CHECK(tied("dx(u) = u", 0) == Sizes{1});
  CHECK(tied("dx(u) = u", 1).empty());
  CHECK(tied("laplace(laplace(u)) = 0", 0) == Sizes{1, 2, 13, 26});
}

TEST_CASE("a problem is linear only if its equations and conditions are") {
  CHECK(is_linear(stated("div(where(x < 0.5, 1, 2)*grad(u)) + sin(x)*u = 1")));
  CHECK(!is_linear(stated("laplace(u) = u*dx(u)")));
  CHECK(!is_linear(stated("laplace(u) = where(u > 0, 1, 0)")));
  CHECK(!is_linear(stated("laplace(u) = 0", "dn(u) = u^4")));
}

TEST_CASE("an eased problem has a higher viscosity, and a smaller load only if that is not enough") {
  const std::vector<double> rest = {0};
  const Problem semilinear = stated("laplace(u) + u*dx(u) = 5");
  CHECK(residuals_of(relaxed(semilinear, 1, rest)) == residuals_of(semilinear));
  CHECK(residuals_of(relaxed(semilinear, 0.25, rest)) == std::array<double, 2>{4 * 2 + 2 - 5, 1 - 2});
  const Problem quasilinear = stated("div((1 + u)*grad(u)) = 4");
  CHECK(residuals_of(relaxed(quasilinear, 0.25, rest)) == std::array<double, 2>{4 * 8 - 1, 1 - 0.5});
}
