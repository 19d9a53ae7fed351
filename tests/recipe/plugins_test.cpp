#include "model/problem/exact.hpp"
#include "pwnn/problem_builder.hpp"
#include "recipe/recipes.hpp"

#include <doctest/doctest.h>

#include <array>
#include <cmath>
#include <numbers>

using namespace pwnn;
using namespace pwnn::test;
using doctest::Approx;
using std::numbers::pi;

namespace {

Variant plugin(const std::string& name, const std::vector<std::string>& assignments = {}) {
  return read("[problem]\nplugin = '" + name + "'\n", assignments);
}

/// u, u_t, u_x and u_xx of a computed solution, by differences of fourth order.
std::array<double, 4> jet(const Reference& reference, double x, double t, double h) {
  Points points{2};
  for (int k = -2; k <= 2; ++k) {
    points.values.insert(points.values.end(), {x + k * h, t, x, t + k * h});
  }
  const std::vector<double> u = reference.at("u", points).value_or(std::vector<double>(10, std::nan("")));
  const auto slope = [&](int i) { return (u[i] - 8 * u[i + 2] + 8 * u[i + 6] - u[i + 8]) / (12 * h); };
  return {u[4], slope(1), slope(0), (-u[0] + 16 * u[2] - 30 * u[4] + 16 * u[6] - u[8]) / (12 * h * h)};
}

} // namespace

TEST_CASE("each plugin's equations and conditions vanish on its exact solution") {
  const std::vector<std::pair<std::string, std::vector<std::string>>> cases = {
      {"poisson", {}},
      {"poisson", {"problem.dimension=10"}},
      {"poisson", {"shapes.b={ center = [0, 0, 0], radius = 1 }"}},
      {"heat", {"domain.box=[[1, 2], [0, 3]]", "domain.time=[1, 2]"}},
      {"heat", {"parameters.k=[1, 2]", "problem.diffusivity=k"}},
      {"wave", {"problem.dimension=2"}},
      {"helmholtz", {}},
      {"navier_stokes", {}},
      {"navier_stokes", {"domain.box=[[-0.5, 1], [-0.5, 1.5]]", "problem.frequency=2*pi"}},
      {"elasticity", {}},
      {"elasticity", {"problem.plane=strain"}},
      {"elasticity", {"domain.box=[0, 1]", "domain.dimension=3"}},
      {"coefficient_identification", {}},
  };
  for (const auto& item : cases) {
    const Variant variant = plugin(item.first, item.second);
    CHECK_MESSAGE(solves(variant.reference, variant.problem), explain(variant.problem, variant.reference));
  }
}

TEST_CASE("the plugins state the textbook equations") {
  const auto residual = [](const Variant& variant, const std::vector<std::string>& fields,
                           const std::vector<double>& at) {
    return value_at(variant.problem, variant.problem.equations[0].residual, fields, at);
  };
  CHECK(residual(plugin("poisson", {"problem.source=x"}), {"x^3"}, {0.5}) == Approx(-3.5));
  CHECK(residual(plugin("helmholtz", {"problem.source=1"}), {"x^2"}, {0.5, 0}) == Approx(-2 - 4 - 1));
  CHECK(residual(plugin("burgers"), {"t*x^2"}, {0.5, 1}) == Approx(0.25 + 0.25 - 0.02 / pi));
  CHECK(residual(plugin("allen_cahn"), {"t*x^2"}, {2, 1}) == Approx(4 - 2e-4 + 5 * 64 - 5 * 4).epsilon(1e-12));
  CHECK(
      plugin("navier_stokes").problem.constraints.at(0).rest.constant() ==
      Approx(std::sinh(2 * (20 - std::hypot(20, 3 * pi))) / (4 * (20 - std::hypot(20, 3 * pi))) - 0.5).epsilon(1e-12));

  // A bar in plane stress under a unit tension stretches by 1/E and narrows by ν/E.
  const Variant bar = plugin("elasticity", {"problem.young=4", "conditions.boundary=dot(stress, normal) = [nx, 0]",
                                            "exact.u=x/4", "exact.v=-0.3*y/4"});
  CHECK(solves(bar.reference, bar.problem));
}

TEST_CASE("a recipe overrides a plugin's defaults, and a solution that no longer holds is dropped") {
  const Variant insulated = plugin("heat", {"conditions.x_min=dn(u) = 0", "domain.time=[0, 3]"});
  CHECK(key_on(insulated.problem, "x_min") == "x_min");
  CHECK(key_on(insulated.problem, "x_max") == "boundary");
  CHECK(insulated.problem.domain.bounds()[0].high == 1);
  CHECK(insulated.problem.domain.bounds()[1].high == 3);
  CHECK(insulated.reference.empty());
  CHECK(plugin("heat", {"problem.source=1"}).reference.empty());
  CHECK(plugin("heat", {"infer.k=1", "problem.diffusivity=k"}).reference.empty());
  CHECK(plugin("poisson", {"domain.periodic=x"}).reference.empty());

  CHECK_FALSE(plugin("burgers", {"domain.time=[0, 0.5]"}).reference.empty());
  for (const char* change : {"domain.time=[0, 2]", "domain.box=[0, 1]", "conditions.initial=u = x"}) {
    CHECK(plugin("burgers", {change}).reference.empty());
    CHECK(plugin("allen_cahn", {change}).reference.empty());
  }
  CHECK(plugin("allen_cahn", {"problem.diffusion=1e-7"}).reference.empty());

  CHECK(plugin("navier_stokes", {"conditions.boundary=U = 0"}).problem.constraints.at(0).rest.is_zero());
  CHECK(plugin("navier_stokes", {"conditions.boundary=U = 0", "conditions.x_max=p = 0"}).problem.constraints.empty());
  const Problem inverse = plugin("coefficient_identification",
                                 {"infer.a={ field = true, guess = 3 }", "data={ values = { u = 0 }, points = 7 }"})
                              .problem;
  CHECK(inverse.inferred_fields.at(0).guess == 3);
  CHECK(inverse.data.at(0).values.size() == 7);
  CHECK_SAYS(fault("[problem]\nplugin = 'heat'\nsource = '1 + q'"), "r.toml:3:15:");
  CHECK_SAYS(fault("[problem]\nplugin = 'heat'\nsorce = 1"), "did you mean 'source'?");
}

TEST_CASE("the Cole-Hopf solution meets Burgers' equation and its data") {
  const Reference reference = plugin("burgers").reference;
  for (const double x : {-0.7, 0.004, 0.3}) {
    const auto [u, u_t, u_x, u_xx] = jet(reference, x, 0.6, 1e-4);
    CHECK(std::abs(u_t + u * u_x - 0.01 / pi * u_xx) < 1e-5);
  }
  const std::vector<double> data = reference.at("u", {2, {0.3, 0, 1, 0.5}}).value_or(std::vector<double>{});
  CHECK(data.at(0) == Approx(-std::sin(0.3 * pi)).epsilon(1e-13));
  CHECK(std::abs(data.at(1)) < 1e-13);
}

TEST_CASE("the spectral solution meets the Allen-Cahn equation and its data") {
  const Reference reference = plugin("allen_cahn").reference;
  for (const double x : {0.49, 0.995}) {
    const auto [u, u_t, u_x, u_xx] = jet(reference, x, 0.4, 5e-4);
    CHECK(std::abs(u_t - 1e-4 * u_xx + 5 * u * u * u - 5 * u) < 1e-5);
  }
  const std::vector<double> early = reference.at("u", {2, {0.3, 1e-7, 1, 1e-4}}).value_or(std::vector<double>{});
  CHECK(early.at(0) == Approx(0.09 * std::cos(0.3 * pi)).epsilon(1e-6));
  // Diffusion rounds the kink -1 + 2|x - 1| by 4√(λt/π).
  CHECK(early.at(1) == Approx(-1 + 4 * std::sqrt(1e-8 / pi)).epsilon(1e-6));
}

TEST_CASE("a problem stated in C++ is the one that the recipe states") {
  ProblemBuilder builder(Domain(std::vector<Interval>{{0, 1}}));
  const Expr u = builder.unknown("u");
  builder.equation(-laplace(u), builder.parse("x^2"));
  builder.condition("x_min", u, 1);
  CHECK_SAYS(refusal([&] { static_cast<void>(builder.build()); }), "no condition on 'x_max'");
  builder.leave_free("boundary");
  const Problem problem = builder.build();
  const Problem recipe = read(replaced(rod, "= 1", "= x^2")).problem;
  CHECK(problem.equations.at(0).residual.id() == recipe.equations[0].residual.id());
  CHECK(problem.conditions.at(0).equations.at(0).text == "u = 1");
  CHECK(problem.conditions.at(1).equations.empty());
  CHECK(builder.mean(builder.parse("x^2")) == Approx(1.0 / 3));
  CHECK_SAYS(refusal([&] { static_cast<void>(builder.t()); }), "needs time");
}

TEST_CASE("a plugin may infer a scalar, and give or waive the initial values by key") {
  struct Decay : ProblemPlugin {
    bool waived = false;

    void state(ProblemBuilder& problem) const override {
      const Expr u = problem.unknown("u");
      problem.equation(dt(u), waived ? -u : -problem.infer_scalar({"rate"}) * u);
      if (waived) {
        problem.leave_free("initial");
      } else {
        problem.condition("initial", u, 1);
        problem.data(u, exp(-problem.t()), {.points = 5});
      }
    }
  };
  Decay decay;
  for (const bool waived : {false, true}) {
    decay.waived = waived;
    ProblemBuilder builder(Domain().with_time({0, 1}));
    builder.use(decay);
    const Problem problem = builder.build();
    CHECK(problem.initial.size() == (waived ? 0 : 1));
    CHECK(problem.inferred_scalars.size() == (waived ? 0 : 1));
  }
}
