#include "language/stated.hpp"

using namespace pwnn;
using namespace pwnn::test;

TEST_CASE("integrals over space, in equations and conditions") {
  Stated{line, {"-(1 + integral(dx(u)^2))*laplace(u) = (1 + pi^2/2)*pi^2*sin(pi*x)"}, grounded}.check("sin(pi*x)");
  Stated{square, {"laplace(u) = 0"}, "x_min = 'u = 0'\nx_max = 'u = 2 - mean(dn(u), x_max)'\nboundary = 'dn(u) = 0'"}
      .check("x");
  Stated{line + until(1), {"dt(u) = laplace(u) + at(u, 0.5)*sin(pi*x)"}, "initial = 'u = sin(pi*x)'\n" + grounded}
      .check("sin(pi*x)*exp((1 - pi^2)*t)");
  const Stated dense{line, {"-laplace(u) = 3 - 6*mean(u)"}, grounded, {"network.type=mlp", "run.steps=40"}};
  CHECK(dense.solved().error("u", "x*(1 - x)") < 1e-3);
}

TEST_CASE("integrals along a variable") {
  Stated{until(5), {"dt(u) + u = integral(exp(s - t)*u(s), s, 0, t)"}, "initial = 'u = 1'"}.check("exp(-t)*cosh(t)");
  Stated{until(2), {"dt(u) = 1 - integral(u*u(s)^2, s, t, 0) - t^4/3"}, "initial = 'u = 0'"}.check("t");
  Stated{line, {"u = sin(pi*x)*(1 - 1/pi^2) + integral(min(x, s)*(1 - max(x, s))*u(s), s, 0, 1)"}, "boundary = 'free'"}
      .check("sin(pi*x)");
  Stated{line, {"u = 1 + integral(u, x, 0, x)"}, "boundary = 'free'"}.check("exp(x)");
  Stated{line + until(1),
         {"dt(u) = laplace(u)/pi^2 + integral(exp(s - t)*u(x, s), s, 0, t)"},
         "initial = 'u = sin(pi*x)'\n" + grounded}
      .check("sin(pi*x)*exp(-t)*cosh(t)");
}

TEST_CASE("singular kernels") {
  Stated{
      until(2), {"integral(diff(u(s), s)/sqrt(pi*(t - s)), s, 0, t) = -u"}, "initial = 'u = 1'", {"run.tolerance=1e-3"}}
      .check("exp(t)*erfc(sqrt(t))");
  Stated{"time = [5, 6]",
         {"u + integral((t - s)^-0.9*u(s), s, 5, t) = 1 + 10*(t - 5)^0.1"},
         "initial = 'free'",
         {"run.tolerance=1e-4"}}
      .check("1");
  CHECK_SAYS(
      refusal([] {
        std::ignore = Stated{until(1), {"dt(u) = integral(u(s)/(t - s), s, 0, t)"}, "initial = 'u = 1'"}.solved();
      }),
      "does not exist");
}

TEST_CASE("delays read the history under initial") {
  Stated{until(3), {"dt(u) = -u(t - 1)"}, "initial = 'u = 1'"}.check("1 - t + max(t - 1, 0)^2/2 - max(t - 2, 0)^3/6");
  Stated{until(20), {"dt(u) = -u(t - pi/2)"}, "initial = 'u = sin(t)'"}.check("sin(t)");
  Stated{until(3), {"dt(u) = u(t/2)^2"}, "initial = 'u = 1'"}.check("exp(t)");
  Stated{until(3), {"dt(u) = integral(u(s), s, t - 1, t)/(1 - exp(-1))"}, "initial = 'u = exp(t)'"}.check("exp(t)");
}

TEST_CASE("a delay is solved in any unit, and with any guess at the sizes its verdict is right") {
  const std::string u = "1e7*(1 + t + max(t - 1, 0)^2/2 + max(t - 2, 0)^3/6)";
  Stated{until(3), {"dt(u) = u(t - 1)"}, "initial = 'u = 1e7'"}.check(u);
  const Solved misled =
      Stated{until(3), {"dt(u) = u(t - 1)"}, "initial = 'u = 1e7'", {"scaling.sizes=[5e6, 1]"}}.solved();
  CHECK((misled.solution.status != Status::Converged || misled.error("u", u) < 1e-3));
}

TEST_CASE("a nonlinear delay that swings widely is reached by continuation") {
  const Solved solved = Stated{until(30), {"dt(u) = 1.8*u*(1 - u(t - 1))"}, "initial = 'u = 0.5'"}.solved();
  CHECK(solved.solution.status == Status::Converged);
  CHECK(value_at(solved, "u", {1}) == near(0.5 * std::exp(0.9)));
  CHECK(value_at(solved, "dt(u)/u", {29}) == near(1.8 * (1 - value_at(solved, "u", {28})), 1e-4));
}

TEST_CASE("inferred fields keep their data when integrals join the unknowns") {
  const Stated stated{
      line, {"-laplace(u) = a + mean(u)"}, grounded, {"infer.a={field=true}", "data=[{values={a='x'}, points=5}]"}};
  const Problem problem = read(stated.recipe(), stated.more).problem;
  CHECK(problem.names().fields == std::vector<std::string>{"u", "integral_1", "a"});
  CHECK(problem.data.at(0).field == 2);
}
