#include "cases.hpp"
#include "engine/fixtures.hpp"
#include "solve/optimise/optimiser.hpp"
#include "solve/solved.hpp"
#include "space/backend/torch_module.hpp"
#include "space/engine/blocks.hpp"
#include "support/skip.hpp"
#include <utility>

namespace pwnn::test {
namespace {

using fixtures::mismatch;

struct Descent {
  Case given;
  std::unique_ptr<Engine> engine;
  std::unique_ptr<Optimiser> adam = make_adam(0.01, 0.9);

  Descent(Case start, const EngineSettings& settings)
      : given(std::move(start)), engine(make_engine(settings, given.ansatz)) {}

  /// Returns the last loss.
  double take(int steps) {
    double loss = 0;
    for (int step = 0; step < steps; ++step) {
      Objective objective{*engine, given.blocks};
      loss = adam->step(objective, given.parameters);
    }
    adam->catch_up(given.parameters);
    return loss;
  }
};

void compare_with_host(const std::string& device) {
  bool met_top_k = false;
  for (const Case& given : engine_cases()) {
    CAPTURE(given.name);
    met_top_k = met_top_k || std::ranges::any_of(given.blocks, drops_groups);
    Descent host(given, {"simd"});
    Descent resident(given, {"torch", device, 2});
    CHECK(resident.take(5) == doctest::Approx(host.take(5)).epsilon(1e-9));
    CHECK(mismatch(resident.given.parameters, host.given.parameters) < 1e-8);
    for (const char* moment : {"mean", "square"}) {
      CHECK(mismatch(resident.adam->save().array(moment), host.adam->save().array(moment)) < 1e-8);
    }
  }
  CHECK(met_top_k);
}

Variant trained_by(const std::string& stages, const std::string& engine = "torch") {
  Variant variant = read(rod, {"network.widths=[12, 12]", "train=" + stages});
  variant.methods.front().engine.name = engine;
  return variant;
}

TEST_CASE("Adam's steps on the torch engine are the host's, with top-K too") {
  compare_with_host("cpu");
}

TEST_CASE("Adam's steps on a GPU are the host's" * doctest::test_suite("cuda")) {
  SKIP_UNLESS(has_gpu(), "there is no GPU, or this LibTorch was built without CUDA");
  compare_with_host("cuda");
}

TEST_CASE("a loss that is not finite leaves the device's state as it was") {
  Descent descent(engine_cases().front(), {"torch"});
  descent.take(2);
  const Archive before = descent.adam->save();
  Descent untroubled(engine_cases().front(), {"torch"});

  double& coordinate = descent.given.blocks[0].points[0].values[0];
  const double sound = std::exchange(coordinate, std::nan(""));
  CHECK(std::isnan(descent.take(1)));
  CHECK(descent.adam->save().arrays == before.arrays);
  coordinate = sound;
  CHECK(descent.take(2) == untroubled.take(4));
  CHECK(descent.given.parameters == untroubled.given.parameters);
}

TEST_CASE("further steps of Adam copy nothing between the host and the device") {
  // Both runs end before the first look at the held-out residual, which needs the parameters.
  const auto copied_by_more_steps = [](const std::string& optimiser) {
    const auto copied_in = [&](const std::string& steps) {
      const std::size_t before = torch_module().numbers_copied();
      const Solved solved(trained_by("[{optimiser='" + optimiser + "', rows=60, steps=" + steps + "}]"));
      return std::pair(static_cast<long>(torch_module().numbers_copied() - before), std::ssize(solved.parameters()));
    };
    const auto [few, parameters] = copied_in("5");
    return static_cast<double>(copied_in("25").first - few) / static_cast<double>(parameters);
  };
  CHECK(copied_by_more_steps("adam") == 0);
  // L-BFGS sends the parameters and fetches the gradient at each step, and the count must show that.
  CHECK(copied_by_more_steps("lbfgs") >= 2 * 20);
}

TEST_CASE("a run on the device follows the host's through its stages, and resumes to the same bits") {
  const std::string stages = "[{optimiser='adam', rows=60, steps=6},"
                             " {optimiser='adam', rows=60, steps=6, widths=[14, 14], adaptive=true},"
                             " {optimiser='lbfgs', rows=60, steps=2}, {optimiser='adam', rows=60, steps=6}]";
  const Variant variant = trained_by(stages);
  const Numbers whole = Solved(variant).parameters();
  CHECK(mismatch(whole, Solved(trained_by(stages, "simd")).parameters()) < 1e-7);

  Collector collector;
  collector.stride = 3;
  const Solution watched = solve(variant.problem, variant.methods.front(), shipped(), collector);
  CHECK(watched.model.value().windows.at(0).parameters == whole);
  REQUIRE(collector.states.size() == 6);
  for (const Archive& state : collector.states) {
    CHECK(Solved(variant, &state).parameters() == whole);
  }
}

} // namespace
} // namespace pwnn::test
