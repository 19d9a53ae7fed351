#include "patches/posed.hpp"

using namespace pwnn;
using namespace pwnn::test;

namespace {

/// At the default tolerance, and after any number of steps up to `steps`, since a run ends once it has converged.
Solved attempt(const Assignments& assignments, int steps) {
  return Solved(posed(assignments + Assignments{"run.tolerance=1e-3", "run.steps=" + std::to_string(steps)}));
}

} // namespace

TEST_CASE("a problem with many solutions never converges") {
  const std::vector<Assignments> problems = {
      {"problem.equations=-laplace(u) = cos(pi*x)", "conditions.boundary=dn(u) = 0"},
      {"problem.equations=laplace(u) + 2*pi^2*u = 0"},
      {"problem.equations=laplace(u) + 2*pi^2*u = sin(2*pi*x)*sin(pi*y)"},
      {"problem.equations=laplace(u) = 0", "conditions.boundary=u = x*y", "conditions.x_min=free"},
      {"problem.equations=laplace(laplace(u)) = 1"},
      {"problem.unknowns=['u', 'v', 'p']", "problem.equations=['grad(p) = laplace([u, v])', 'dx(u) + dy(v) = 0']",
       "conditions.boundary=[u, v] = [y*(1 - y), 0]"},
      in_shape("square + isle", "isle={center=[1.2, 0.5], radius=0.02}") +
          Assignments{"problem.equations=laplace(u) = 0", "conditions.square=u = x", "conditions.boundary=dn(u) = 0"}};
  for (const Assignments& problem : problems) {
    const Solved solved = attempt(in_square + problem, 5);
    INFO(problem.front(), ", ", problem.back(), ": ", solved.solution.reason);
    CHECK(solved.solution.status == Status::NotConverged);
    CHECK((solved.says("hardly notice") || solved.says("constant can") || solved.says("do not fix the solution")));
  }
}

TEST_CASE("a problem with no solution never converges") {
  const std::vector<Assignments> problems = {
      {"problem.equations=laplace(u) + pi^2*u = 1"},
      {"conditions.boundary=dn(u) = 0", "problem.constraints=mean(u) = 0"},
      {"conditions.boundary=['u = 0', 'dn(u) = -0.49']"},
      {"problem.constraints=at(u, 0.5) = 0.127"},
      {"problem.constraints=['mean(u) = 1', 'integral(u) = 1.02']", "conditions.x_max=free"},
      {"problem.equations=dx(u) = 1"}};
  for (const Assignments& problem : problems) {
    for (const std::string method : {"particlewnn", "pinn", "vpinn", "deepritz"}) {
      const Solved solved = attempt(problem + Assignments{"run.methods=" + method}, 11);
      INFO(method, ", ", problem.front(), ": ", solved.solution.reason);
      CHECK(solved.solution.status != Status::Converged);
      CHECK((solved.solution.status == Status::NotConverged || method == "deepritz"));
    }
  }
}

TEST_CASE("past a turning point, the verdict says how far continuation came") {
  // Bratu's problem has solutions up to a factor of 3.5138, which is 87.8% of 4.
  const Solved solved = attempt({"problem.equations=-laplace(u) = 4*exp(u)"}, 400);
  CAPTURE(solved.solution.reason);
  CHECK(solved.solution.status == Status::NotConverged);
  CHECK((solved.says("got 87% of the way") || solved.says("got 86% of the way")));
}

TEST_CASE("scalars that the data cannot tell apart never converge") {
  const Solved solved = attempt({"problem.equations=-laplace(u) = a + b", "infer.a={guess=1}", "infer.b={guess=2}",
                                 "data=[{values={u='x*(1 - x)'}, points=50, noise=1e-3}]"},
                                20);
  CHECK(solved.solution.status == Status::NotConverged);
}

TEST_CASE("at the memory limit, a run keeps its best model and says why it ended") {
  const std::string u = "sin(30*x)*cos(20*y) + 5*x";
  const Assignments problem = in_square + manufactured(u) + Assignments{"run.tolerance=1e-9"};
  const Solved solved(posed(problem + Assignments{"run.memory=0.01"}));
  CAPTURE(solved.solution.reason);
  CHECK(solved.solution.status == Status::NotConverged);
  CHECK(solved.says("raise `memory` under [run]"));
  CHECK(solved.error("u", u) < 1e-2);
  CHECK(std::abs(std::log10(solved.solution.estimated_error.value() / solved.error("u", u))) < 1);
  CHECK_SAYS(refusal([&] {
               Solved(posed(problem + Assignments{"run.memory=1e-3", "network.halvings=8"}));
             }),
             "the first patches for this problem need");
}

TEST_CASE("a space that may not grow says so") {
  const Solved solved(posed(manufactured("sin(20*x)") + Assignments{"network.grow=false", "network.degree=6"}));
  CHECK(solved.solution.status == Status::NotConverged);
  CHECK(solved.says("Let the patches `grow`"));
}
