#include "verdict/stated.hpp"

using namespace pwnn;
using namespace pwnn::test;

namespace {

/// Its first step takes many seconds.
const Assignments heavy = {"domain.box=[[0, 1], [0, 1], [0, 1]]", "network.type=patches", "network.degree=14",
                           "network.halvings=7", "run.memory=1000"};

/// Asks for an interruption as soon as the run shows a sign of life within a step.
struct Impatient : Monitor {
  int waits = 0;
  int steps = 0;

  void on_wait(const Progress& /*progress*/) override { ++waits; }
  void on_step(const Progress& /*progress*/) override { ++steps; }
  bool interrupted() override { return waits > 0; }
};

} // namespace

TEST_CASE("a step that outlasts the budget is given up") {
  const Solved solved(rod, heavy + Assignments{"run.seconds=0.05"});
  CHECK(solved.solution.status == Status::NotConverged);
  CHECK(solved.solution.steps == 0);
  CHECK_FALSE(solved.solution.model.has_value());
  CHECK_SAYS(solved.solution.reason, "The budget ended during the set-up or the first step");
}

TEST_CASE("a long step shows progress, and hears an interruption") {
  const Variant variant = read(rod, heavy);
  Impatient monitor;
  CHECK(solve(variant.problem, variant.methods.front(), shipped(), monitor).status == Status::Interrupted);
  CHECK(monitor.waits == 1);
  CHECK(monitor.steps == 0);
}
