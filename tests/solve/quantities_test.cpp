#include "solve/solved.hpp"
#include "solve/swing.hpp"

#include <doctest/doctest.h>

#include <numbers>

using namespace pwnn;
using namespace pwnn::test;

namespace {

using std::numbers::pi;

struct Known {
  std::string text;
  double value = 0;
};

const std::string on_one_network = "network.type=mlp";

/// Solves for these quantities with a dense network. Each must be right to `accuracy`, and its estimate at most 30
/// times below its error and at most `accuracy` too.
void check_quantities(const std::string& recipe, std::vector<std::string> assignments, const std::vector<Known>& known,
                      double accuracy) {
  for (std::size_t i = 0; i < known.size(); ++i) {
    assignments.push_back("quantities.q" + std::to_string(i) + "='" + known[i].text + "'");
  }
  assignments.push_back(on_one_network);
  const std::vector<QuantityValue> found = Solved(recipe, assignments).solution.quantities;
  REQUIRE(found.size() == known.size());
  for (std::size_t i = 0; i < known.size(); ++i) {
    CAPTURE(known[i].text);
    const double error = std::abs(found[i].value - known[i].value);
    CHECK(found[i].name == "q" + std::to_string(i));
    CHECK(error < accuracy);
    CHECK(found[i].estimated_error > error / 30);
    CHECK(found[i].estimated_error < accuracy);
  }
}

const std::string bump = "problem.equations=-laplace(u) = pi^2*sin(pi*x)";

} // namespace

TEST_CASE("quantities over the domain, over its boundary and at points") {
  check_quantities(
      rod,
      {"domain.box=[[0, 2], [0, 1]]", "problem.equations=-laplace(u) = 5/4*pi^2*sin(pi*x/2)*sin(pi*y)", "run.steps=20"},
      {{"integral(u)", 8 / (pi * pi)},
       {"sqrt(mean(u^2))", 0.5},
       {"at(u, 0.5, 0.5)", std::sqrt(0.5)},
       {"integral(dn(u), x_min)", -1},
       {"mean(dn(u), x_max, y_max)", -5.0 / 3}},
      1e-3);
}

TEST_CASE("the estimate of a quantity holds the error of its quadrature") {
  check_quantities(rod,
                   {"shapes={plate={box=[[-2, 2], [-2, 2]]}, hole={center=[0, 0], radius=1}}",
                    "domain={shape='plate - hole'}", "problem.equations=laplace(u) = 4",
                    "conditions.boundary=u = x^2 + y^2", "run.steps=20"},
                   {{"integral(u)", 128.0 / 3 - pi / 2}, {"integral(dn(u), hole)", -4 * pi}}, 0.1);
}

TEST_CASE("quantities are taken at the last time and in the middle of a parameter's range") {
  const double decay = std::exp(-0.2 * pi * pi);
  check_quantities(rod,
                   {"domain.time=[0, 1]", "parameters.k=[0.1, 0.3]", "problem.equations=dt(u) = k*laplace(u)",
                    "conditions.initial=u = sin(pi*x)", "run.steps=20"},
                   {{"t*integral(u)", 2 / pi * decay}, {"k*integral(dn(u), x_min)", -0.2 * pi * decay}}, 1e-2);
}

TEST_CASE("each term of a quantity is taken in the window that holds its time") {
  check_quantities(swing, {"run.steps=90", "run.windows=3"},
                   {{"at(u, 60)", std::cos(60)},
                    {"at(u, 10)", std::cos(10)},
                    {"at(u, 20)*at(dt(u), 33) + t", 60 - std::cos(20) * std::sin(33)}},
                   1e-3);
}

TEST_CASE("with measurements, the estimate of a quantity holds their noise") {
  check_quantities(rod,
                   {"problem.equations=-k*laplace(u) = 3*pi^2*sin(pi*x)", "infer.k={guess=1, min=0}", "run.steps=120",
                    "data=[{values={u='sin(pi*x) + 0.02*sin(1e6*x^2)'}, points=200}]"},
                   {{"2*k", 6}, {"integral(u)", 2 / pi}}, 0.05);
}

TEST_CASE("a network that is not linearised still gives its quantities an error, even one that vanishes") {
  check_quantities(rod, {bump, "run.memory=1e-3", "network.widths=[12, 12]", "run.steps=200"},
                   {{"integral(u)", 2 / pi}, {"mean(u*(x - 0.5))", 0}}, 0.05);
}

TEST_CASE("asking for a quantity changes no bit of the model") {
  CHECK(Solved(rod, {on_one_network, bump, "quantities.q='integral(u)'", "run.steps=40", "run.tolerance=1e-7"})
            .parameters() == Solved(rod, {on_one_network, bump, "run.steps=40", "run.tolerance=1e-7"}).parameters());
}
