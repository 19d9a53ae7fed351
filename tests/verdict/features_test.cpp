#include "verdict/stated.hpp"

using namespace pwnn;
using namespace pwnn::test;

TEST_CASE("a narrow window in the unknown is not stepped over") {
  // u falls at the rate 1, but a hundred times slower between 0.6 and 0.59, which so takes the time 1.
  const Solved solved = solved_ode("where(0.59 < u < 0.6, 100, 1)*dt(u) = -1", "u = 1", "[0, 2]");
  check_converged(solved, "where(t < 0.4, 1 - t, where(t < 1.4, 0.6 - (t - 0.4)/100, 1.99 - t))");
}

TEST_CASE("nor is a smooth peak that no node would meet") {
  const Solved solved =
      solved_ode("(1 + exp(-((u - 0.37)/1e-4)^2)/(1e-4*sqrt(pi)))*dt(u) = 1", "u = 0", "[0, 2]", {"quantities.last=u"});
  check_quantity(solved, "last", 1, 1e-4);
}

TEST_CASE("a steady solution that passes a narrow peak is right, or the run says that it is not") {
  // The flux is the integral of the conductivity over the values, 1 + 1.
  const Solved solved = solved_rod({"problem.equations=dx((1 + exp(-((u - 0.7)/2e-3)^2)/(2e-3*sqrt(pi)))*dx(u)) = 0",
                                    "conditions.boundary=u = x", "quantities.flux=at(dx(u), 0)", "run.steps=60"});
  CHECK((solved.solution.status != Status::Converged || std::abs(quantity_of(solved, "flux").value - 2) < 1e-2));
}

TEST_CASE("Monod uptake stays on the positive side of its pole") {
  const Solved solved =
      solved_rod({"problem.equations=laplace(u) = 50*u/(u + 0.002)", "conditions.boundary=", "conditions.x_min=u = 1",
                  "conditions.x_max=dn(u) = 0", "quantities.flux=-at(dx(u), 0)"});
  // The first integral, with u = 0 at the far end.
  check_quantity(solved, "flux", std::sqrt(100 * (1 - 0.002 * std::log(501))), 1e-3);
}

TEST_CASE("a batch with Monod kinetics runs dry, and does not go negative") {
  const Solved solved = solved_ode("dt(u) = -u/(u + 1e-4)", "u = 1", "[0, 3]", {"quantities.last=u"});
  CHECK(solved.solution.status == Status::Converged);
  CHECK(std::abs(quantity_of(solved, "last").value) < 1e-6);
}

TEST_CASE("a population regrows from values far below the tolerance") {
  const Solved solved = solved_ode("dt(u) = where(t < 20, -3, 3)*u*(1 - u)", "u = 0.5", "[0, 60]");
  check_converged(solved, "1/(1 + exp(-3*(abs(t - 20) - 20)))");
}

TEST_CASE("a solution whose square underflows is right, or not converged") {
  const Solved solved = solved_ode("(1 + exp(-((u/1e-190 - 0.6)/1e-3)^2)/(1e-3*sqrt(pi)))*dt(u) = 1e-190", "u = 0",
                                   "[0, 2]", {"quantities.last=u/1e-190"});
  CHECK((solved.solution.status != Status::Converged || std::abs(quantity_of(solved, "last").value - 1) < 1e-3));
}

TEST_CASE("a kink of a Hamilton-Jacobi equation opens as the viscosity solution does") {
  const Solved solved = solved_rod({"domain.box=[[-1, 1]]", "domain.time=[0, 0.2]",
                                    "problem.equations=dt(u) + dx(u)^2 = 0", "conditions.initial=u = abs(x)",
                                    "conditions.boundary=dn(u) = 1", "run.tolerance=2e-2", "run.steps=600"});
  CHECK(solved.error("u", "where(abs(x) < 2*t, x^2/(4*t + 1e-300), abs(x) - t)") < 2e-2);
}

TEST_CASE("a singular source is solved where patches can follow it, and else is named") {
  const auto with_power = [](const std::string& power) {
    return solved_rod({"problem.equations=-laplace(u) = x^(" + power + ")", "conditions.boundary=",
                       "conditions.x_min=dn(u) = 0", "conditions.x_max=u = 0", "run.tolerance=1e-3"});
  };
  check_converged(with_power("-0.5"), "(1 - x^1.5)/0.75");
  for (const char* power : {"-0.85", "-0.95"}) {
    const Solved solved = with_power(power);
    CHECK(solved.solution.status == Status::NotConverged);
    CHECK_SAYS(solved.solution.reason, "singular source");
  }
}

TEST_CASE("two layers that leave a constant all but free give the right one, or no convergence") {
  const Solved solved =
      solved_rod({"domain.box=[[-1.3, 1]]", "problem.equations=0.004*laplace(u) = x*dx(u)",
                  "conditions.boundary=where(x < 0, u - 1, u - 2) = 0", "quantities.middle=at(u, 0)", "run.steps=100"});
  CHECK((solved.solution.status != Status::Converged || std::abs(quantity_of(solved, "middle").value - 2) < 1e-2));
}

TEST_CASE("a standing shock is in its place, or the run does not converge") {
  for (const std::string tolerance : {"1e-2", "3e-3", "1e-3"}) {
    const Solved solved =
        solved_rod({"domain.box=[[0, 3]]", "problem.equations=u*dx(u) = 0.003*laplace(u)",
                    "conditions.boundary=u = 1 - 2*x/3", "run.tolerance=" + tolerance, "run.steps=300"});
    CHECK((solved.solution.status != Status::Converged || solved.error("u", "-tanh((x - 1.5)/0.006)") < 3e-2));
  }
}

TEST_CASE("a march that sticks on a narrow window keeps a doubted model of all the time") {
  const Solved solved =
      solved_rod({"domain.time=[0, 0.01]", "problem.equations=(1 + where(0.19 < u < 0.21, 100, 0))*dt(u) = laplace(u)",
                  "conditions.initial=u = 0", "conditions.boundary=u = 1 - x"});
  CHECK(solved.solution.status == Status::NotConverged);
  CHECK_FALSE(solved.solution.reached.has_value());
  CHECK_SAYS(solved.solution.reason, "its error is uncertain");
}
