#include "plan/problems.hpp"

using namespace pwnn;
using namespace pwnn::test;

namespace {

/// Its equation has no real solution past t = 0.5, so that a march gets stuck there, and no network does better.
const Assignments dead_end =
    cooling + Assignments{"domain.time=[0, 1]", "problem.equations=dt(u) = laplace(u) + sqrt(0.5 - t)"};

struct PlanWatcher : Collector {
  std::vector<std::string> drivers;
  void on_plan(const Plan& plan) override { drivers.push_back(plan.driver); }
};

} // namespace

TEST_CASE("a fallback is announced, and does not replace a better answer") {
  const Variant variant = read(rod, dead_end);
  PlanWatcher watcher;
  const Solution solution = solve(variant.problem, variant.methods.front(), shipped(), watcher);
  CHECK(watcher.drivers == std::vector<std::string>{"march", "dense"});
  CHECK(solution.plan.driver == "march");
  CHECK(solution.reached.value() == doctest::Approx(0.5).epsilon(1e-3));
  CHECK_SAYS(solution.reason, "One dense network was tried too");
}

TEST_CASE("named patches never fall back") {
  const Variant variant = read(rod, dead_end + Assignments{"network.type=patches"});
  PlanWatcher watcher;
  CHECK(solve(variant.problem, variant.methods.front(), shipped(), watcher).status == Status::NotConverged);
  CHECK(watcher.drivers == std::vector<std::string>{"march"});
}
