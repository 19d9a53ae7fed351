#include "march/marched.hpp"

using namespace pwnn;
using namespace pwnn::test;

namespace {

/// A pulse that makes patches split and merge on its way.
const Started pulse{0.6, {"u"}, {"dt(u) + dx(u) = 0"}, {"u = exp(-100*sin(pi*x)^2)"}, on_ring};

std::vector<double> samples_of(const Solved& solved) {
  Random random(3);
  return solved.values("u",
                       solved.variant.problem.domain.sample(200, 0, *shipped().create<Sampler>({"uniform"}), random));
}

} // namespace

TEST_CASE("every method marches, or says that it cannot") {
  for (const std::string method : {"particlewnn", "pinn", "vpinn", "deepritz"}) {
    CAPTURE(method);
    Variant variant = read(pulse.recipe(), pulse.with_passes("1e-3, 1e-6"));
    variant.methods.front().method = {method};
    const Solved solved(variant);
    if (method == "deepritz") {
      CHECK(solved.solution.status == Status::Unsupported);
    } else {
      check_marched(solved, "exp(-100*sin(pi*(x - t))^2)", 1e-5);
    }
  }
}

TEST_CASE("a march has the same bits from any checkpoint, from its resolved recipe, and on any number of threads") {
  const Recipe recipe = Recipe::parse(pulse.recipe(), "r.toml", {pulse.with_passes("1e-3, 1e-4")});
  Variant variant = recipe.variant(0, shipped());
  variant.methods.front().engine.threads = 1;
  const Solved whole(variant);
  Collector collector;
  collector.stride = 4;
  solve(variant.problem, variant.methods.front(), shipped(), collector);
  CHECK(collector.states.size() >= 5);
  for (const Archive& state : collector.states) {
    const Solved resumed(variant, &state);
    CHECK(samples_of(resumed) == samples_of(whole));
    CHECK(resumed.solution.estimated_error == whole.solution.estimated_error);
  }
  CHECK(samples_of(Solved(recipe.resolved(0, whole.solution.resolved), {})) == samples_of(whole));
  variant.methods.front().engine.threads = 2;
  CHECK(samples_of(Solved(variant)) == samples_of(whole));
}

TEST_CASE("second order in time, and third in space") {
  check_marched(
      Started{20, {"u"}, {"dt(dt(u)) = laplace(u)"}, {"u = 0", "dt(u) = pi*sin(pi*x)"}, on_rod}.marched("1e-5, 1e-8"),
      "sin(pi*x)*sin(pi*t)", 1e-7);
  check_marched(Started{2,
                        {"u"},
                        {"dt(u) + 6*u*dx(u) + diff(u, x, 3) = 0"},
                        {"u = 2*sech(x + 4)^2"},
                        {"domain.box=[[-16, 16]]", "domain.periodic=['x']"}}
                    .marched("1e-4, 1e-6"),
                "2*sech(x + 4 - 4*t)^2", 1e-4);
}

TEST_CASE("a pressure follows from its constraint at each time") {
  const Solved solved = Started{1,
                                {"u", "v", "p"},
                                {"dt(U) + dot(grad(U), U) + grad(p) = 0.1*laplace(U)", "div(U) = 0"},
                                {"U = [-cos(x)*sin(y), sin(x)*cos(y)]"},
                                {"domain.box=[[0, '2*pi'], [0, '2*pi']]", "domain.periodic=['x', 'y']",
                                 "define.U=\"[u, v]\"", "problem.constraints=['mean(p) = t']"}}
                            .marched("1e-3, 1e-5");
  check_marched(solved, "-cos(x)*sin(y)*exp(-0.2*t)", 1e-5);
  check_marched(solved, "t - (cos(2*x) + cos(2*y))/4*exp(-0.4*t)", 1e-3, "p");
}

TEST_CASE("three dimensions and time") {
  check_marched(Started{1,
                        {"u"},
                        {"dt(u) = 0.1*laplace(u)"},
                        {"u = sin(pi*x)*sin(pi*y)*sin(pi*z)"},
                        {"domain.box=[[0, 1], [0, 1], [0, 1]]", "conditions.boundary=u = 0"}}
                    .marched("1e-2, 3e-4"),
                "exp(-0.3*pi^2*t)*sin(pi*x)*sin(pi*y)*sin(pi*z)", 3e-4);
}

TEST_CASE("a spark, narrow in space and in time, leaves all its heat") {
  const Solved solved = Started{10,
                                {"u"},
                                {"dt(u) = 0.01*laplace(u) + exp(-((x - 0.3)/0.002)^2 - ((t - 6.1)/0.001)^2)/(2e-6*pi)"},
                                {"u = 0"},
                                on_ring + Assignments{"quantities.heat=integral(u)"}}
                            .marched("1e-3, 1e-5");
  CHECK(solved.solution.quantities.at(0).value == doctest::Approx(1).epsilon(1e-4));
}

TEST_CASE("errors that grow in an unstable state are not called a blow-up") {
  const Solved solved = Started{12,
                                {"u"},
                                {"dt(u) = laplace(u) + 6*u*(1 - u)"},
                                {"u = 1/(1 + exp(x))^2"},
                                {"domain.box=[[-30, 100]]", "conditions.x_min=u = 1", "conditions.x_max=u = 0"}}
                            .marched("1e-3, 1e-7");
  CHECK(solved.solution.status == Status::NotConverged);
  CHECK(solved.says("it may be the errors that grow"));
}

TEST_CASE("a dense network takes over where a march is stuck, and keeps the recipes that set windows") {
  const auto type_of = [](const Solved& solved) { return solved.solution.resolved.network.text("type"); };
  const Started porous{3,
                       {"u"},
                       {"dt(u) = laplace(u^2)"},
                       {"u = max(0, 1 - x^2/12)"},
                       {"domain.box=[[-7, 7]]", "conditions.boundary=u = 0", "run.tolerance=0.1"}};
  const Solved taken = porous.by_default();
  CHECK(type_of(taken) == "mlp");
  CHECK(taken.error("u", "max(0, 1 - x^2/12/(1 + t)^(2/3))/(1 + t)^(1/3)") < 0.1);

  Started decay{1, {"u"}, {"dt(u) = -u"}, {"u = 1"}};
  CHECK(type_of(decay.by_default()) == "patches");
  decay.more = {"run.windows=2"};
  CHECK(decay.by_default().solution.model.value().windows.size() == 2);
}
