#include "language/stated.hpp"

using namespace pwnn;
using namespace pwnn::test;

namespace {

const std::string cantilever = "x_min = ['u = 0', 'dx(u) = 0']\nx_max = ['diff(u, x, 2) = 0', 'diff(u, x, 3) = 0']";

} // namespace

TEST_CASE("a delta and the derivative of a step load a beam alike, with every method that has rows") {
  for (const std::string load :
       {"delta(x - 0.3)", "2*delta(0.6 - 2*x)", "dx(where(x > 0.3, 1, 0))", "dx(sign(x - 0.3))/2",
        "laplace(abs(x - 0.3))/2", "dx(floor(x + 0.7))", "dx((x >= 0.3)*(x > 0.3))"}) {
    Stated{line, {"diff(u, x, 4) = " + load}, cantilever}.check("(x^2*(0.9 - x) + max(x - 0.3, 0)^3)/6");
  }
  for (const std::string method : {"pinn", "vpinn"}) {
    Stated{line, {"-laplace(u) = delta(x - 0.5)"}, grounded, {"run.methods=" + method}}.check("min(x, 1 - x)/2");
  }
}

TEST_CASE("a piecewise function that does not jump gives no source") {
  const Stated smooth{
      line,
      {"laplace(u) = dx(where(x < 0.4, 1, 4)*dx(where(x < 0.4, x, 0.3 + x/4))) + dx(abs(x - 0.5)) + dx(x > 0)"},
      grounded};
  CHECK(read(smooth.recipe()).problem.equations[0].sources.empty());
}

TEST_CASE("a sheet may be curved, meet a varying factor, or hold the unknown") {
  Stated{line, {"-(1 + x)*laplace(u) = 0.65*delta(x - 0.3)"}, grounded}.check("where(x < 0.3, 0.35*x, 0.15*(1 - x))");
  Stated{line, {"-laplace(u) + 4*u*delta(x - 0.5) = delta(x - 0.5)"}, grounded}.check("min(x, 1 - x)/4");
  Stated{"", {"-laplace(u) = delta(x^2 + y^2 - 0.16)*0.8"}, grounded, on_disc}.check(
      "-0.4*log(max(sqrt(x^2 + y^2), 0.4))");
}

TEST_CASE("a periodic seam is no sheet") {
  Stated{line + "periodic = ['x']", {"-laplace(u) + u = delta(x - 0.5)"}, ""}.check(
      "cosh(0.5 - abs(x - 0.5))/(2*sinh(0.5))");
}

TEST_CASE("a manufactured source holds the delta of a kink") {
  Stated{line, {"laplace(u) = 0"}, "", manufactured("abs(x - 0.3) + x^2")}.check("abs(x - 0.3) + x^2");
}

TEST_CASE("sources on points") {
  Stated{"", {"-laplace(u) = delta(x - 0.5)*delta(y)"}, grounded, on_disc}.check(
      "log(((x - 2)^2 + y^2)/4/((x - 0.5)^2 + y^2))/(4*pi)");
  Stated{"", {"laplace(laplace(u)) = delta(x)*delta(y)"}, "boundary = ['u = 0', 'dn(u) = 0']", on_disc}.check(
      "((x^2 + y^2)*log(x^2 + y^2) + 1 - x^2 - y^2)/(16*pi)");
  Stated{line, {"diff(u, x, 4) = dx(delta(x - 0.5))"}, cantilever}.check("(max(x - 0.5, 0)^2 - x^2)/2");
  const std::string charge = "1/(4*pi*sqrt((x - 0.4)^2 + (y - 0.5)^2 + (z - 0.5)^2))";
  Stated{"box = [[0, 1], [0, 1], [0, 1]]",
         {"-2*laplace(u) = 2*delta(x - 0.4)*delta(y - 0.5)*delta(z - 0.5)"},
         "boundary = 'u = " + charge + "'"}
      .check(charge);
}

TEST_CASE("sources without a fundamental solution, inside and on a wall") {
  const std::string inner = "-log((x - 0.4)^2/4 + (y - 0.5)^2)/(8*pi)";
  Stated{square,
         {"-4*dx(dx(u)) - dy(dy(u)) = delta(x - 0.4)*delta(y - 0.5)"},
         "boundary = 'u = " + inner + "'",
         {"run.tolerance=3e-3"}}
      .check(inner);
  const std::string outer = "-log((x - 0.5)^2 + y^2)/(2*pi)";
  Stated{square,
         {"laplace(u) = 0"},
         "y_min = 'dn(u) = delta(x - 0.5)'\nboundary = 'u = " + outer + "'",
         {"run.tolerance=1e-3"}}
      .check(outer);
}

TEST_CASE("impulses, and a source that stands still in a march") {
  Stated{until(6), {"dt(u) = -u + 2*delta(t - 1) + delta(t - 3.3) + delta(t - 20)"}, "initial = 'u = 0'"}.check(
      "2*(t > 1)*exp(1 - t) + (t > 3.3)*exp(3.3 - t)");
  Stated{until(2), {"dt(u) = u - u/2*delta(t - 1)"}, "initial = 'u = 1'"}.check("exp(t)*where(t > 1, 0.5, 1)");
  Stated{until(6), {"2*dt(dt(u)) + 2*u = dt(t > 2)"}, "initial = ['u = 0', 'dt(u) = 0']"}.check("(t > 2)*sin(t - 2)/2");
  Stated{line + until(1), {"dt(u) = laplace(u)/1000 + sin(21*pi*x)*delta(t - 0.3)"}, "initial = 'u = 0'\n" + grounded}
      .check("(t > 0.3)*exp(-0.441*pi^2*(t - 0.3))*sin(21*pi*x)");
  Stated{line + until(1),
         {"dt(u) = laplace(u) + delta(x - 0.5)"},
         "initial = 'u = min(x, 1 - x)/2 + sin(pi*x)'\n" + grounded}
      .check("min(x, 1 - x)/2 + exp(-pi^2*t)*sin(pi*x)");
}

TEST_CASE("what a time derivative holds does not jump") {
  Stated{until(2), {"dt(where(t > 1, 2, 1)*u) = -u"}, "initial = 'u = 1'"}.check(
      "where(t > 1, exp(-(t + 1)/2)/2, exp(-t))");
}

TEST_CASE("what cannot take a source declines it") {
  for (const std::string choice : {"network.type=mlp", "run.methods=deepritz"}) {
    const Solved solved = Stated{line, {"-laplace(u) = dx(x > 0.5)"}, grounded, {choice}}.solved();
    CHECK(solved.solution.status == Status::Unsupported);
    CHECK_SAYS(solved.solution.reason, "delta");
  }
}
