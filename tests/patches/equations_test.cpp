#include "patches/posed.hpp"

using namespace pwnn;
using namespace pwnn::test;

namespace {

/// Notes whether a run ever worked on an easier problem.
struct StageWatcher : Monitor {
  bool has_relaxed = false;
  void on_step(const Progress& progress) override { has_relaxed = has_relaxed || mentions(progress.stage, "%"); }
};

} // namespace

TEST_CASE("Kovasznay's flow and a creeping one, with the pressure fixed by its mean") {
  const std::string decay = "exp((10 - sqrt(100 + 4*pi^2))*x)";
  const std::string u = "1 - " + decay + "*cos(2*pi*y)";
  const Assignments flow = in_square + Assignments{"problem.unknowns=['u', 'v', 'p']", "define.U=[u, v]",
                                                   "problem.constraints=mean(p) = 0", "network.halvings=2"};
  check_converged(
      Solved(posed(flow + Assignments{"problem.equations=['dot(grad(U), U) + grad(p) = laplace(U)/20', 'div(U) = 0']",
                                      "conditions.boundary=U = [" + u + ", dx(" + decay + ")*sin(2*pi*y)/(2*pi)]",
                                      "run.tolerance=1e-3"})),
      u);

  const Solved stokes(posed(flow + Assignments{"problem.equations=['grad(p) = laplace(U)', 'div(U) = 0']",
                                               "conditions.boundary=U = [20*x*y^3, 5*x^4 - 5*y^4]"}));
  check_converged(stokes, "20*x*y^3");
  check_converged(stokes, "60*x^2*y - 20*y^3 - 5", "p");
}

TEST_CASE("a slender cantilever bends as beam theory says") {
  const Solved solved(
      posed({"domain.box=[[0, 1], [0, 0.02]]", "problem.unknowns=['u', 'v']", "define.U=[u, v]",
             "define.stress=2e11/1.3*(sym(grad(U)) + 0.3/0.7*div(U)*identity())", "problem.equations=div(stress) = 0",
             "conditions.x_min=U = 0", "conditions.x_max=dot(stress, normal) = [0, 1e5]",
             "conditions.boundary=dot(stress, normal) = 0", "quantities.tip=mean(v, x_max)", "run.tolerance=1e-3",
             "run.steps=8"}));
  CHECK(solved.solution.status == Status::Converged);
  // F L³/3EI, which leaves out shear.
  CHECK(std::abs(solved.solution.quantities.at(0).value / (2e3 / (2e11 * std::pow(0.02, 3) / 4)) - 1) < 2e-3);
}

TEST_CASE("equations of the first and the fourth order") {
  check_manufactured(in_square + Assignments{"problem.equations=dx(u) + 0.5*dy(u) = 0", "conditions.x_max=free",
                                             "conditions.y_max=free"},
                     "sin(8*y - 4*x)");
  const Assignments plate = {"problem.equations=laplace(laplace(u)) = 64", "conditions.boundary=['u = 0', 'dn(u) = 0']",
                             "network.halvings=2"};
  check_manufactured(in_square + plate, "sin(5*x)*cos(4*y)/(1 + x)");
  check_converged(Solved(posed(in_shape("disc", "disc={center=[0, 0], radius=1}") + plate)), "(1 - x^2 - y^2)^2");
}

TEST_CASE("a coefficient that is infinite on an axis, and a condition of radiation") {
  const std::string u = "1/sqrt(x^2 + (y + 1)^2)";
  check_converged(Solved(posed(in_square + Assignments{"problem.equations=laplace(u) + dx(u)/x = 0",
                                                       "conditions.x_min=dn(u) = 0", "conditions.boundary=u = " + u})),
                  u);
  check_converged(Solved(posed({"problem.equations=laplace(u) = 0", "conditions.x_min=20*dn(u) = 1000",
                                "conditions.x_max=-20*dn(u) = 5.67e-8*u^4"})),
                  "(1000/5.67e-8)^0.25 + 50*(1 - x)");
}

TEST_CASE("a boundary layer and a source that no first node sees") {
  check_converged(Solved(posed({"problem.equations=dx(u) - 1e-6*laplace(u) = 1"})), "x - exp(1e6*(x - 1))");
  check_converged(Solved(posed({"problem.equations=-laplace(u) = exp(-((x - 0.3)/1e-6)^2)/1e-6/sqrt(pi)"})),
                  "min(0.7*x, 0.3*(1 - x))");
}

TEST_CASE("all the heat of a tiny heater leaves through the boundary") {
  const Solved solved(posed(
      in_square + Assignments{"problem.equations=-laplace(u) = where((x - 0.3)^2 + (y - 0.6)^2 < 1e-6/pi, 1e6, 0)",
                              "quantities.heat=-integral(dn(u), boundary)", "run.tolerance=1e-2", "run.steps=3"}));
  CHECK(solved.solution.status == Status::Converged);
  CHECK(std::abs(solved.solution.quantities.at(0).value - 1) < 1e-2);
}

TEST_CASE("continuation solves what Gauss-Newton cannot from rest") {
  const Variant variant = posed({"problem.equations=dx(dx(u)/u) = 0", "conditions.boundary=u = exp(8*x)"});
  check_converged(Solved(variant), "exp(8*x)");
  StageWatcher watcher;
  solve(variant.problem, variant.methods.front(), shipped(), watcher);
  CHECK(watcher.has_relaxed);
}

TEST_CASE("a constraint gives a scalar, however far off its guess is") {
  for (const std::string guess : {"10", "1", "1e-3", "-50"}) {
    CAPTURE(guess);
    const Solved solved(posed({"problem.equations=-laplace(u) = q", "problem.constraints=mean(u) = 1",
                               "infer.q={guess=" + guess + "}", "network.halvings=2"}));
    CHECK(solved.solution.status == Status::Converged);
    CHECK(solved.solution.inferred.at(0).value == doctest::Approx(12).epsilon(1e-5));
  }
}

TEST_CASE("two scalars from noisy data have the standard errors of linear regression") {
  // u = a x + b x², whose normal matrix on [0, 1] is n [[1/3, 1/4], [1/4, 1/5]].
  const Solved solved(posed({"problem.equations=laplace(u) = 2*b", "conditions.x_max=u = a + b", "infer.a={guess=1}",
                             "infer.b={guess=1}", "network.halvings=2", "quantities.end=at(u, 1)",
                             "data=[{values={u='2*x + 3*x^2'}, points=1000, noise=0.01}]"}));
  CHECK(solved.solution.status == Status::Converged);
  const double unit = 0.01 / std::sqrt(1000);
  const std::vector<InferredValue>& scalars = solved.solution.inferred;
  CHECK(std::abs(scalars.at(0).standard_error.value() / unit / std::sqrt(48) - 1) < 0.1);
  CHECK(std::abs(scalars.at(1).standard_error.value() / unit / std::sqrt(80) - 1) < 0.1);
  CHECK(std::abs(scalars.at(0).value - 2) < 4 * unit * std::sqrt(48));
  CHECK(std::abs(solved.solution.quantities.at(0).estimated_error / unit / std::sqrt(8) - 1) < 0.15);
  // Two scalars leave a mean square of 2σ²/n, and that of u is 92/15.
  const std::string lead = "uncertain by about ";
  REQUIRE(solved.says(lead));
  const double spread = std::stod(solved.solution.reason.substr(solved.solution.reason.find(lead) + lead.size()));
  CHECK(std::abs(spread / unit / std::sqrt(2 * 15.0 / 92) - 1) < 0.1);
}
