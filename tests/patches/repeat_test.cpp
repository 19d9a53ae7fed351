#include "patches/posed.hpp"

using namespace pwnn;
using namespace pwnn::test;

namespace {

/// Refinement on a cut shape with materials, continuation, and an inverse problem.
const std::vector<Assignments> runs = {in_shape("square - hole", "hole={center=[0, 0], radius=0.5}") +
                                           Assignments{"problem.equations=-div(where(x + y > 1.5, 3, 1)*grad(u)) = 1",
                                                       "quantities.heat=integral(u)", "run.steps=3"},
                                       {"problem.equations=dx(dx(u)/u) = 0", "conditions.boundary=u = exp(8*x)"},
                                       {"problem.equations=-k*laplace(u) = 300*sin(10*x)",
                                        "conditions.boundary=u = sin(10*x)", "infer.k={guess=1, min=0}",
                                        "data=[{values={u='sin(10*x)'}, points=40, noise=0.01}]"}};

void check_same(const Solved& one, const Solved& other) {
  CHECK(one.parameters() == other.parameters());
  CHECK(one.solution.steps == other.solution.steps);
  CHECK(one.solution.estimated_error == other.solution.estimated_error);
  CHECK(one.solution.reason == other.solution.reason);
}

} // namespace

TEST_CASE("resumed from any checkpoint, a run on patches ends with the same bits") {
  for (const Assignments& run : runs) {
    CAPTURE(run.front());
    const Solved whole(posed(run));
    Collector collector;
    solve(whole.variant.problem, whole.variant.methods.front(), shipped(), collector);
    CHECK(collector.states.size() >= 3);
    for (const Archive& state : collector.states) {
      check_same(Solved(whole.variant, &state), whole);
    }
  }
}

TEST_CASE("the resolved recipe repeats a run on patches, whatever ended it") {
  for (const Assignments& run : runs) {
    for (const std::string budget : {"run.tolerance=1e-4", "run.seconds=0.02"}) {
      INFO(run.front(), ", ", budget);
      const Recipe recipe = Recipe::parse(rod, "r.toml", {run + Assignments{budget}});
      const Solved first(recipe.variant(0, shipped()));
      const std::string resolved = recipe.resolved(0, first.solution.resolved);
      CHECK_SAYS(resolved, "patches");
      CHECK(Solved(resolved, {}).parameters() == first.parameters());
    }
  }
}

TEST_CASE("on patches, the number of threads changes no bit") {
  for (const Assignments& run : runs) {
    CAPTURE(run.front());
    Variant variant = posed(run);
    variant.methods.front().engine.threads = 1;
    const Solved alone(variant);
    variant.methods.front().engine.threads = 2;
    check_same(Solved(variant), alone);
  }
}
