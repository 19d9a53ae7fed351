#include "language/stated.hpp"
#include "pwnn/problem_builder.hpp"
#include "pwnn/store.hpp"

#include <numbers>

using namespace pwnn;
using namespace pwnn::test;

namespace {

Solved with_values(Stated stated, const std::vector<double>& values) {
  stated.more = stated.more + Assignments{"eigen.value=E", "eigen.count=" + std::to_string(values.size())};
  Solved solved = stated.solved();
  INFO(stated.equations.front(), ": ", solved.solution.reason);
  CHECK(solved.solution.status == Status::Converged);
  for (std::size_t k = 0; k < values.size(); ++k) {
    const QuantityValue& found = solved.solution.quantities.at(k);
    CHECK(found.name == "E_" + std::to_string(k + 1));
    CHECK(found.value == near(values[k]));
  }
  return solved;
}

} // namespace

TEST_CASE("repeated values are repeated, and their modes are orthonormal") {
  const Solved solved = with_values({square, {"-laplace(u) = pi^2*E*u"}, grounded, {"quantities.norm=integral(u^2)"}},
                                    {2, 5, 5, 8, 10, 10});
  CHECK(solved.error("u_1", "2*sin(pi*x)*sin(pi*y)") < 1e-6);
  CHECK(solved.error("u_2^2 + u_3^2", "4*(sin(pi*x)*sin(2*pi*y))^2 + 4*(sin(2*pi*x)*sin(pi*y))^2") < 1e-5);
  CHECK(quantity(solved, "norm_6") == near(1));
  const Model stored = unpack_model(pack_model(solved.solution.model.value()), "model");
  CHECK(stored.names.fields.back() == "u_6");
  CHECK(evaluate(stored, {scalar(3)}, {2, {0.5, 0.5}}).values[0] == near(8));
}

TEST_CASE("the lowest values are found wherever they lie") {
  with_values({line, {"-laplace(u) = pi^2*E*u"}, "boundary = 'dn(u) = 0'"}, {0, 1, 4});
  with_values({"box = [[0, 100]]", {"-laplace(u)/2 - u/x = E*u"}, grounded}, {-0.5, -0.125, -1.0 / 18});
  with_values({line, {"-laplace(u) + 1e4*u = pi^2*E*u - pi^2*u + 1e4*u"}, grounded}, {2, 5});
  with_values({line, {"laplace(u) = pi^2*E*u"}, grounded}, {-9, -4, -1});
  // One far below all others.
  with_values({"box = [[-5, 5]]", {"-laplace(u) - 40*delta(x)*u = E*u"}, grounded},
              {-400, std::pow(std::numbers::pi / 5, 2)});
}

TEST_CASE("modes that the first patches cannot follow are not missed") {
  const std::string wide = "box = [[-50, 50]]";
  with_values({wide, {"-laplace(u)/2 - delta(x)*u = E*u"}, grounded}, {-0.5});
  with_values({wide, {"-laplace(u) - 2e4/cosh(100*(x - 7))^2*u = E*u"}, grounded}, {-1e4});
  with_values({wide, {"laplace(u) + 2e4/cosh(100*(x - 7))^2*u = E*u"}, grounded}, {1e4});
  // No function marks this dip as narrow. A box that is drawn tightly around it needs no search.
  const std::string dip = "-laplace(u) - 1e5/(1 + (1000*(x - 7))^2)^2*u = E*u";
  with_values(
      {wide, {dip}, grounded},
      {quantity(Stated{"box = [[6.8, 7.2]]", {dip}, grounded, {"eigen={value='E', count=1}"}}.solved(), "E_1")});
  with_values({wide, {"diff(u, x, 4) - sqrt(8)*delta(x - 3)*u = E*u"}, "boundary = ['u = 0', 'dx(u) = 0']"}, {-1});
  with_values({square, {"-laplace(u) = E*u"}, "x_max = 'dn(u) = 100*u'\n" + grounded},
              {std::pow(std::numbers::pi, 2) - 1e4});
}

TEST_CASE("the search starts from the coefficients, and goes the way that they say") {
  // A slab guide whose core has the wave number π/4 across, and whose cladding fades at that rate.
  with_values({"box = [[-30, 30]]", {"laplace(u) + (1e4 + where(abs(x) < 1, pi^2/8, 0))*u = E*u"}, grounded},
              {1e4 + std::pow(std::numbers::pi / 4, 2)});
  with_values({square, {"laplace(laplace(u)) + pi^2*E*laplace(u) = 0"}, "boundary = ['u = 0', 'laplace(u) = 0']"}, {2});
}

TEST_CASE("values beyond a wide gap are told apart") {
  // tan(k L) = k/30 for the second.
  with_values({"box = [[0, 100]]", {"-laplace(u) = 1e-3*E*u"}, "x_max = 'dn(u) = 30*u'\n" + grounded},
              {-9e5, 1e3 * std::pow(std::numbers::pi / (100 - 1.0 / 30), 2)});
}

TEST_CASE("the deepest of wells that lie far apart is found, and each member of their cluster") {
  const std::string wide = "box = [[-100, 100]]";
  with_values({wide, {"-laplace(u)/2 - (delta(x + 60) + delta(x) + 1.001*delta(x - 70))*u = E*u"}, grounded},
              {-0.5010005});
  with_values(
      {wide,
       {"-laplace(u) - (2/cosh(x + 60)^2 + 2/cosh(x)^2 + 2/cosh(x - 30)^2 + 1.001*2.001/cosh(x - 70)^2)*u = E*u"},
       grounded},
      {-1.002001, -1, -1, -1});
}

TEST_CASE("a well that the patches may not follow forbids convergence") {
  const Solved solved =
      Stated{"box = [[-5000, 5000]]",
             {"-laplace(u)/2 - delta(x)*u = E*u"},
             grounded,
             {"eigen={value='E', count=1}", "network={type='patches', grow=false}", "run.tolerance=0.01"}}
          .solved();
  CHECK(solved.solution.status == Status::NotConverged);
  CHECK_SAYS(solved.solution.reason, "may have been missed");
}

TEST_CASE("the values nearest a given one, even if it is one itself") {
  with_values({line, {"-laplace(u) = pi^2*E*u"}, grounded, {"eigen.near=400"}}, {361, 400, 441});
}

TEST_CASE("systems, fourth order, and a value in a condition") {
  with_values({square,
               {"-div(2*sym(grad([u, v])) + div([u, v])*identity()) = pi^2*E*[u, v]"},
               "'x_min, x_max' = ['u = 0', 'dx(v) = 0']\n'y_min, y_max' = ['v = 0', 'dy(u) = 0']",
               {"problem.unknowns=['u', 'v']"}},
              {2, 3, 3, 5});
  with_values({square, {"laplace(laplace(u)) = pi^4*E*u"}, "boundary = ['u = 0', 'laplace(u) = 0']"}, {4, 25, 25});
  with_values({line, {"diff(u, x, 4) + pi^2*E*laplace(u) = 0"}, "boundary = ['u = 0', 'dx(u) = 0']"}, {4});
  with_values({"", {"laplace(u) = 0"}, "boundary = 'dn(u) = E*u'", on_disc}, {0, 1, 1, 2, 2});
}

TEST_CASE("complex values are not passed off as real ones") {
  const Solved solved =
      Stated{line + "periodic = ['x']", {"-laplace(u) + dx(u) = E*u"}, "", {"eigen={value='E', count=2}"}}.solved();
  CHECK(solved.solution.status == Status::NotConverged);
  CHECK_SAYS(solved.solution.reason, "± 6.283");
}

TEST_CASE("an eigenproblem from the library resumes with the same bits") {
  ProblemBuilder builder(Domain({{0, 100}}));
  const Expr u = builder.unknown("u");
  builder.equation(-laplace(u) / 2 - u / builder.x(), builder.eigenvalue("E", {2}) * u);
  builder.condition("boundary", u, 0);
  Variant variant{.problem = builder.build(), .methods = {{}}};
  variant.methods[0].limits.set("steps", 4.0);
  const Solved whole(variant);
  Collector collector;
  solve(variant.problem, variant.methods[0], shipped(), collector);
  REQUIRE(collector.states.size() == 4);
  for (const Archive& state : collector.states) {
    CHECK(Solved(variant, &state).parameters() == whole.parameters());
  }
}
