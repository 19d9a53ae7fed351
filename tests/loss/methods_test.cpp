#include "recipe/recipes.hpp"
#include "solve/dense/setup.hpp"

#include <doctest/doctest.h>

#include <cmath>

using namespace pwnn;
using namespace pwnn::test;

namespace {

const std::string plate = R"toml(
[domain]
box = [[0, 1], [0, 2]]
[problem]
unknowns = ["u"]
equations = ["-div((2 + x*y)*grad(u)) + u = 0"]
manufacture = true
[conditions]
x_max = "(2 + x*y)*dn(u) + 3*u = 0"
boundary = "u = 0"
[exact]
u = "sin(2*x)*exp(y/2)"
)toml";

const std::string layers = R"toml(
[domain]
box = [[0, 1], [0, 1]]
[problem]
unknowns = ["u"]
equations = ["div(where(x + y/2 < 0.7, 1, 4)*grad(u)) = 0"]
[conditions]
boundary = "u = where(x + y/2 < 0.7, 4, 1)*(x + y/2 - 0.7)"
)toml";

struct Measured {
  double loss = 0;
  double slope = 0; // of the loss, by the weight w
};

/// A method's loss for u = formula + w·bump at w = 0, with no network involved.
Measured measure(const std::string& recipe, const std::vector<std::string>& assignments, const std::string& formula,
                 const std::string& bump = "0") {
  const Variant variant = read(recipe, assignments);
  const Setup setup(variant.problem, complete(variant.methods.front(), shipped()), shipped());
  const Frame frame = variant.problem.domain.frame();
  const auto parse = [&](const std::string& text) { return parse_in_model(text, variant.problem.names(), frame)[0]; };
  const Ansatz ansatz{frame, {}, 1, {parse(formula) + weight(0) * parse(bump)}};
  std::vector<double> gradient(1);
  const double loss = make_engine({}, ansatz)->gradient(setup.loss.draw({Random(0), 600}), std::vector{0.0}, gradient);
  return {loss, gradient[0]};
}

std::string refusal_of(const std::string& recipe, const std::vector<std::string>& assignments = {}) {
  return why_unsupported(read(recipe, assignments).problem, {"deepritz"}, shipped());
}

} // namespace

TEST_CASE("each method's residual vanishes on an exact solution, and only there") {
  const std::vector<std::vector<std::string>> variants{
      {"run.methods=pinn"},
      {"run.methods=particlewnn"},
      {"run.methods=particlewnn", "method.particlewnn.quadrature={name='gauss', points=12}",
       "method.particlewnn.radius_max=0.05"},
      {"run.methods=vpinn"},
      {"run.methods=vpinn", "method.vpinn.cells=2", "method.vpinn.test_functions=10", "method.vpinn.nodes=12"},
  };
  for (const std::vector<std::string>& assignments : variants) {
    CAPTURE(assignments.back());
    CHECK(std::sqrt(measure(plate, assignments, "sin(2*x)*exp(y/2)").loss) < 1e-7);
    CHECK(std::sqrt(measure(plate, assignments, "sin(2*x)*exp(y/2) + x*(1 - x)^2*y*(2 - y)").loss) > 1e-2);
  }
}

TEST_CASE("a narrow nonlinearity implies no energy") {
  CHECK(
      mentions(refusal_of(rod, {"problem.equations=['-div((1 + exp(-1e6*(u - 0.2)^2))*grad(u)) = 1']"}), "not linear"));
}

TEST_CASE("large balls leave no strip along the boundary untested") {
  const std::vector<std::string> large{"run.methods=particlewnn", "method.particlewnn.radius_min=1e-3",
                                       "method.particlewnn.radius_max=0.2",
                                       "method.particlewnn.quadrature={name='gauss', points=12}"};
  // The bend meets every condition, so only the equation can see it.
  const std::string bend = "1e3*x*max(0.03 - x, 0)^3*y*(2 - y)";
  CHECK(std::sqrt(measure(plate, large, "sin(2*x)*exp(y/2)").loss) < 1e-6);
  CHECK(std::sqrt(measure(plate, large, "sin(2*x)*exp(y/2) + " + bend).loss) > 1e-3);
}

TEST_CASE("the energy is stationary at the solution, the Robin condition included") {
  const std::string bump = "x*y*(2 - y)";
  const double at_solution = measure(plate, {"run.methods=deepritz"}, "sin(2*x)*exp(y/2)", bump).slope;
  const double beside_it = measure(plate, {"run.methods=deepritz"}, "sin(2*x)*exp(y/2) + " + bump, bump).slope;
  CHECK(beside_it > 0);
  CHECK(std::abs(at_solution) < 1e-3 * beside_it);
}

TEST_CASE("the flux between materials is part of every method's loss") {
  for (const std::string method : {"pinn", "particlewnn", "vpinn"}) {
    CAPTURE(method);
    const std::string chosen = "run.methods=" + method;
    CHECK(std::sqrt(measure(layers, {chosen}, "where(x + y/2 < 0.7, 4, 1)*(x + y/2 - 0.7)").loss) < 1e-6);
    // Linear, so it satisfies the equation on either side.
    CHECK(std::sqrt(measure(layers, {chosen, "conditions.boundary=u = x"}, "x").loss) > 0.1);
  }
}

TEST_CASE("the normal of a curved interface is found from its indicator alone") {
  const Problem problem =
      read(layers, {"problem.equations=div(where((x - 0.5)^2 + (y - 0.5)^2 < 0.09, 1, 4)*grad(u)) = 0"}).problem;
  Random random(0);
  const Points pairs = Interfaces(problem, *shipped().create<Sampler>({"sobol"})).draw_pairs(50, random);
  REQUIRE(pairs.size() == 100);
  for (std::size_t i = 0; i < pairs.size(); ++i) {
    const double x = pairs[i][0] - 0.5;
    const double y = pairs[i][1] - 0.5;
    CHECK(std::abs(std::hypot(x, y) - 0.3) < 1e-9);
    CHECK(std::abs(x * pairs[i][3] - y * pairs[i][2]) < 1e-7);
  }
}

TEST_CASE("DeepRitz says why it cannot treat a problem") {
  CHECK(refusal_of(rod).empty());
  CHECK(refusal_of(rod, {"problem.equations=laplace(u) = 1"}).empty());
  CHECK(mentions(refusal_of(rod, {"problem.equations=-laplace(u) + dx(u) = 1"}), "not linear, symmetric"));
  CHECK(mentions(refusal_of(rod, {"problem.equations=-laplace(u) + u^3 = 1"}), "not linear, symmetric"));
  CHECK(mentions(refusal_of(rod, {"problem.equations=laplace(u) + 30*u = 1"}), "no minimum"));
  CHECK(mentions(
      refusal_of(rod, {"problem.equations=dt(u) = laplace(u)", "domain.time=[0, 1]", "conditions.initial=u = 0"}),
      "in time"));
  CHECK(refusal_of(rod, {"problem.equations=-laplace(u) + u^3 = 1", "problem.energy=dx(u)^2/2 + u^4/4 - u"}).empty());
}
