#include "verdict/stated.hpp"

#include <numbers>

using namespace pwnn;
using namespace pwnn::test;

namespace {

/// The integral of the rod's solution, x (1 - x)/2, from 0.
double heat_up_to(double x) {
  return x * x / 4 - x * x * x / 6;
}

const Assignments notched = in_shape("square - notch", "notch={box=[[0.5, 1], [0.5, 1]]}");

} // namespace

TEST_CASE("an integral follows a jump and a narrow window of its own integrand") {
  const Solved solved = solved_rod({"quantities.part=integral(where(x < 0.43, u, 0))",
                                    "quantities.window=integral(where(0.7 < x < 0.7001, u, 0))",
                                    "quantities.warm=integral(where(u > 0.08, 1, 0))"});
  check_quantity(solved, "part", heat_up_to(0.43), 1e-8);
  check_quantity(solved, "window", heat_up_to(0.7001) - heat_up_to(0.7), 1e-6);
  check_quantity(solved, "warm", 0.6, 1e-3);
}

TEST_CASE("so it does in a march") {
  const Solved solved =
      solved_rod({"domain.time=[0, 0.05]", "problem.equations=dt(u) = laplace(u)", "conditions.initial=u = sin(pi*x)",
                  "quantities.part=integral(where(x > 0.8, u, 0))"});
  constexpr double pi = std::numbers::pi;
  check_quantity(solved, "part", std::exp(-pi * pi * 0.05) * (1 + std::cos(0.8 * pi)) / pi, 1e-4);
}

TEST_CASE("refinement serves a quantity's own tolerance") {
  const auto error_at = [](const std::string& tolerance) {
    const Solved solved =
        solved_rod(notched + Assignments{"run.tolerance=1e-2",
                                         "quantities.heat={value=\"integral(u)\", tolerance=" + tolerance + "}"});
    CHECK(solved.solution.status == Status::Converged);
    return quantity_of(solved, "heat").estimated_error / quantity_of(solved, "heat").value;
  };
  CHECK(error_at("1e-2") > 1e-6);
  CHECK(error_at("1e-6") <= 1e-6);
}

TEST_CASE("a quantity that misses its tolerance holds the verdict back, and is named") {
  const Solved solved = solved_rod(notched + Assignments{"run.tolerance=0.5", "run.steps=2",
                                                         "quantities.heat={value=\"integral(u)\", tolerance=1e-10}"});
  CHECK(solved.solution.estimated_error.value() < 0.5);
  CHECK(solved.solution.status == Status::NotConverged);
  CHECK_SAYS(solved.solution.reason, "'heat'");
}

TEST_CASE("so it does where time is an axis") {
  const Solved solved = solved_rod({"domain.time=[0, 1]", "problem.equations=dt(dt(u)) + laplace(u) = 1",
                                    "conditions.initial=u = 0", "conditions.final=u = 0", "run.tolerance=0.5",
                                    "run.steps=1", "quantities.heat={value=\"integral(u)\", tolerance=1e-15}"});
  CHECK(solved.solution.plan.driver == "time_axis");
  CHECK_SAYS(solved.solution.reason, "'heat'");
}

TEST_CASE("an unbounded quantity is named, and does not hold back the rest") {
  const Solved solved =
      solved_rod(notched + Assignments{"run.tolerance=1e-4", "quantities.steepest=at(dx(u), 0.5, 0.5)",
                                       "quantities.heat=integral(u)"});
  CHECK(solved.solution.status == Status::Converged);
  CHECK(quantity_of(solved, "steepest").is_unbounded);
  CHECK_FALSE(quantity_of(solved, "heat").is_unbounded);
  CHECK_SAYS(solved.solution.reason, "unbounded");
}

TEST_CASE("a quantity's tolerance is positive") {
  CHECK_SAYS(fault(rod, {"quantities.heat={value=\"integral(u)\", tolerance=0}"}), "tolerance");
}
