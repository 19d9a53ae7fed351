// Problems whose derivatives hold a removable 0/0 or 0·∞.

#include "language/stated.hpp"

using namespace pwnn;
using namespace pwnn::test;

namespace {

const std::string centred_line = "box = [[-1, 1]]\n";
/// Most of these solutions are not smooth.
const Assignments loosely = {"run.tolerance=1e-3", "run.seconds="};

} // namespace

TEST_CASE("a reaction of order one half leaves a dead core") {
  Stated{centred_line, {"laplace(u) = 48*sqrt(max(u, 0))"}, "boundary = 'u = 1'", loosely}.check(
      "16*max(abs(x) - 0.5, 0)^4");
}

TEST_CASE("a march goes on after a root has run out") {
  const std::string draining = "max(1 - t/2, 0)^2";
  Stated{until(3), {"dt(u) = -sqrt(max(u, 0))"}, "initial = 'u = 1'", loosely}.check(draining);
  Stated{centred_line + until(3),
         {"dt(u) = laplace(u) - sqrt(max(u, 0))"},
         "initial = 'u = 1'\nboundary = 'dn(u) = 0'",
         loosely}
      .check(draining);
}

TEST_CASE("a gas spreads into an empty porous medium") {
  const std::string barenblatt = "t^(-0.4)*max(1 - x^2/(15*t^0.8), 0)^2";
  Stated{"box = [[-6, 6]]\ntime = [1, 2]",
         {"dt(u) = laplace(max(u, 0)^1.5)"},
         "initial = 'u = " + barenblatt + "'\n" + grounded,
         loosely + Assignments{"run.tolerance=2e-2"}}
      .check(barenblatt);
}

TEST_CASE("the p-Laplacian starts from a flat guess") {
  Stated{"", {"-div(norm(grad(u))*grad(u)) = 1"}, grounded, on_disc + loosely}.check(
      "sqrt(2)/3*(1 - (x^2 + y^2)^0.75)");
}

TEST_CASE("a radial source has a value at its centre") {
  const Solved solved =
      Stated{"box = [[-1, 1], [-1, 1]]",
             {"laplace(u) = laplace(g)"},
             "boundary = 'u = g'",
             loosely + Assignments{"define.g=cos(3*sqrt(x^2 + y^2))", "quantities.centre=at(u*laplace(g), 0, 0)"}}
          .solved();
  check_converged(solved, "cos(3*sqrt(x^2 + y^2))");
  CHECK(quantity(solved, "centre") == near(-18, 1e-3));
}

TEST_CASE("the slope of Hertz's pressure vanishes outside the contact") {
  // The weight 1 - x² makes the source -x·p.
  const Assignments contact = {"define.p=sqrt(max(1 - x^2, 0))"};
  Stated{"box = [[-2, 2]]", {"dx(u) = 3*(1 - x^2)*dx(p)"}, "x_min = 'u = 0'\nx_max = 'free'", loosely + contact}.check(
      "max(1 - x^2, 0)^1.5");
}

TEST_CASE("a narrow sech does not overflow far from its peak") {
  Stated{centred_line, {"laplace(u) = laplace(sech(1000*x))"}, grounded, loosely}.check("sech(1000*x)");
}
