#include "patches/posed.hpp"
#include "solve/plan/plan.hpp"
#include "solve/steady/forward_solve.hpp"

using namespace pwnn;
using namespace pwnn::test;

namespace {

/// The rod with these changes, whose constants `k` and `q` become the parameters.
struct Parametrised {
  Deadline deadline;
  ForwardSolve forward;

  explicit Parametrised(const Assignments& assignments) : forward(input_for(assignments)) {}

  DriverInput input_for(const Assignments& assignments) {
    Variant variant = posed(
        Assignments{"infer.k=1", "infer.q=1", "data=[{values={u='0'}, points=3}]", "run.tolerance=1e-8"} + assignments);
    variant.problem.data.clear();
    const Settings settings = choose_plan(variant.problem, variant.methods.front(), shipped()).settings;
    return {variant.problem, settings, shipped(), 0, budget_for(settings, 0, 1, 0, 0), deadline};
  }
};

} // namespace

TEST_CASE("a forward solve gives the slopes of quantities from its kept factors") {
  // u = q x (1 - x) / 2k
  Parametrised rod(
      {"problem.equations=-k*laplace(u) = q", "quantities.heat=integral(u)", "quantities.flux=k*at(dx(u), 0)"});
  for (const auto& [k, q] : {std::pair(2.0, 3.0), std::pair(0.5, -1.0)}) {
    const Verdict verdict = rod.forward.solve(std::array{k, q});
    CHECK(verdict.quantities[0].value == doctest::Approx(q / k / 12).epsilon(1e-8));
    const TreeLinearisation* kept = rod.forward.state().space->engine.linearisation();
    CHECK(kept != nullptr);
    const Points slopes = rod.forward.slopes();
    CHECK(rod.forward.state().space->engine.linearisation() == kept);
    CHECK(slopes[0][0] == doctest::Approx(-q / k / k / 12).epsilon(1e-7));
    CHECK(slopes[0][1] == doctest::Approx(1 / k / 12).epsilon(1e-7));
    CHECK(std::abs(slopes[1][0]) < 1e-7);
    CHECK(slopes[1][1] == doctest::Approx(0.5).epsilon(1e-7));
  }
}

TEST_CASE("a nonlinear forward solve starts warm, and its slopes match differences") {
  Parametrised plate(in_square + Assignments{"problem.equations=-div((1 + k*u^2)*grad(u)) = 20*q*sin(pi*x)*sin(pi*y)",
                                             "quantities.heat=integral(u)", "run.tolerance=1e-6"});
  const auto heat_at = [&](double k) { return plate.forward.solve(std::array{k, 1.0}).quantities[0].value; };
  heat_at(1);
  const long cold_steps = plate.forward.steps();
  const double slope = plate.forward.slopes()[0][0];
  const double above = heat_at(1.01);
  CHECK(2 * plate.forward.steps() < cold_steps);
  CHECK(slope == doctest::Approx((above - heat_at(0.99)) / 0.02).epsilon(1e-4).scale(0));
}
