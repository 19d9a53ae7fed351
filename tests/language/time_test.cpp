#include "language/stated.hpp"
#include "pwnn/store.hpp"

#include <numbers>

using namespace pwnn;
using namespace pwnn::test;

TEST_CASE("a final condition alone marches backwards") {
  const Stated backwards{until(2),
                         {"dt(u) = t*u + delta(t - 1)"},
                         "final = 'u = 1'",
                         {"quantities.start=u", "quantities.later=at(u, 1.5)"}};
  const Solved solved = backwards.solved();
  check_converged(solved, "exp((t^2 - 4)/2) - (t < 1)*exp((t^2 - 1)/2)");
  CHECK(solved.solution.model.value().windows[0].ansatz.slabs != nullptr);
  CHECK(quantity(solved, "start") == near(std::exp(-2) - std::exp(-0.5)));
  CHECK(quantity(solved, "later") == near(std::exp(-0.875)));
  CHECK(std::ranges::is_sorted(solved.solution.series.times));
  const Model stored = unpack_model(pack_model(solved.solution.model.value()), "model");
  CHECK(evaluate(stored, {field(0)}, {1, {1.5}}).values[0] == near(std::exp(-0.875)));
  Stated{line + until(0.2), {"dt(u) + laplace(u) = 0"}, "final = 'u = sin(pi*x)'\n" + grounded}.check(
      "sin(pi*x)*exp(pi^2*(t - 0.2))");
}

TEST_CASE("dense windows run backwards too") {
  const Solved solved =
      Stated{until(2), {"dt(u) = u"}, "final = 'u = 1'", {"network.type=mlp", "run.windows=2", "run.steps=60"}}
          .solved();
  CHECK(solved.error("u", "exp(t - 2)") < 1e-3);
}

TEST_CASE("a backward march that blows up names the true time, and has no values before it") {
  const Solved solved = Stated{until(3), {"dt(u) = -u^2"}, "final = 'u = 1'"}.solved();
  CHECK_SAYS(solved.solution.reason, "blows up at t = 2");
  CHECK(value_at(solved, "u", {2.5}) == near(2, 1e-4));
  CHECK(std::isnan(value_at(solved, "u", {1})));
}

TEST_CASE("final beside initial is a boundary-value problem in time") {
  Stated{until(2), {"dt(dt(u)) = u"}, "initial = 'u = 1'\nfinal = 'dt(u) = 0'"}.check("cosh(2 - t)/cosh(2)");
  const Stated rod{line + "time = [10, 110]",
                   {"1e4*dt(dt(u)) + laplace(u) = 0"},
                   "initial = 'u = 0'\nfinal = 'u = sin(pi*x)'\n" + grounded,
                   {"quantities.heat=integral(u)", "quantities.flow=integral(dn(u), boundary)"}};
  const Solved solved = rod.solved();
  check_converged(solved, "sin(pi*x)*sinh(pi*(t - 10)/100)/sinh(pi)");
  CHECK(quantity(solved, "heat") == near(2 / std::numbers::pi));
  CHECK(quantity(solved, "flow") == near(-2 * std::numbers::pi, 1e-4));
  const Model stored = unpack_model(pack_model(solved.solution.model.value()), "model");
  CHECK(evaluate(stored, {field(0, {}, {1})}, {2, {0.5, 10}}).values[0] ==
        near(std::numbers::pi / 100 / std::sinh(std::numbers::pi), 1e-4));
}

TEST_CASE("a boundary may still be called final") {
  const Stated named{until(1),
                     {"dt(u) = laplace(u)"},
                     "initial = 'u = 1'\nfinal = 'u = 1'",
                     {"shapes.final={box=[[0, 1]]}", "domain.shape=final"}};
  CHECK(read(named.recipe(), named.more).problem.final.empty());
}
