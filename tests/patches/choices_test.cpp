// The choices that solve nothing.
#include "recipe/recipes.hpp"
#include "solve/adaptive/marking.hpp"
#include "solve/adaptive/patch_options.hpp"
#include "solve/adaptive/refinement.hpp"
#include "solve/adaptive/strategy.hpp"
#include "solve/driver/settings.hpp"

#include <doctest/doctest.h>

using namespace pwnn;
using namespace pwnn::test;

namespace {

using Type = PatchMove::Type;
using Assignments = std::vector<std::string>;

constexpr double aim = 1e-6;
constexpr DegreeRange degrees = {8, 18};
constexpr RoundResult unsettled = {false, 1, false, 100};

PatchCell square_of(int degree) {
  return {{{0, 1}, {0, 1}}, degree};
}

/// Rounds at one error in ever larger spaces, up to the first move that is no refinement.
std::pair<int, PatchMove> stagnate(RoundResult round) {
  PatchStrategy strategy;
  for (int rounds = 1;; ++rounds, round.parameters *= 2) {
    if (const PatchMove move = strategy.decide(round, 0, true); move.type != Type::Refine || rounds == 100) {
      return {rounds, move};
    }
  }
}

bool takes_patches(const Assignments& assignments) {
  const Variant variant = read(rod, assignments);
  return prefers_patches(variant.problem, variant.methods.front());
}

std::string complaint(Assignments assignments) {
  assignments.emplace_back("network.type=patches");
  return refusal([&] {
    const Variant variant = read(rod, assignments);
    check_patch_settings(variant.problem, complete(variant.methods.front(), shipped()));
  });
}

} // namespace

TEST_CASE("refinement goes on to the aim, and leaves more patches alone as it comes near") {
  PatchStrategy strategy;
  const PatchMove far = strategy.decide({true, 1e-2, false, 100}, aim, true);
  const PatchMove near = strategy.decide({true, 2e-6, false, 200}, aim, true);
  CHECK(far.type == Type::Refine);
  CHECK(near.type == Type::Refine);
  CHECK(far.left < near.left);
  CHECK(strategy.decide({true, 9e-7, false, 400}, aim, true).reason == End::Tolerance);
}

TEST_CASE("refinement stalls soonest at rounding, and last while nothing is resolved") {
  const auto rounding = stagnate({true, 1e-11, false, 100});
  const auto resolved = stagnate({true, 1e-4, false, 100});
  const auto unresolved = stagnate({true, 1, false, 100});
  CHECK(rounding.first < resolved.first);
  CHECK(resolved.first < unresolved.first);
  CHECK(unresolved.second.reason == End::Stalled);
  CHECK(stagnate({true, 1, true, 100}).first < unresolved.first);
}

TEST_CASE("the margin to the tolerance shrinks only while refinement bears the estimate out") {
  ToleranceMargin margin;
  const auto after = [&](double moved, double error) {
    margin.moved += moved;
    margin.update(error);
    return margin.factor;
  };
  CHECK(after(1, 1e-2) == 3);
  CHECK(after(3e-3, 7e-3) == 3);
  CHECK(after(3e-3, 4e-3) == doctest::Approx(1.2));
  CHECK(after(1e-3, 3e-3) == doctest::Approx(1.2));
  CHECK(after(5e-3, 1e-3) == doctest::Approx(2)); // The fields moved twice as far as it promised.
  CHECK(after(1e-4, 2e-3) == 3);
}

TEST_CASE("a round that does not settle leads to an easier problem, and from there back to the true one") {
  PatchStrategy strategy;
  CHECK(PatchStrategy().decide(unsettled, aim, false).type == Type::Refine);
  CHECK(strategy.decide(unsettled, aim, true).type == Type::Retreat);
  const double easy = strategy.share;
  CHECK(easy < 1);
  // However well it is solved, an easier problem never ends the run.
  CHECK(strategy.decide({true, 1e-12, false, 100}, aim, true).type == Type::Advance);
  const double failed = strategy.share;
  CHECK(strategy.decide(unsettled, aim, true).type == Type::Retreat);
  CHECK(easy < strategy.share);
  CHECK(strategy.share < failed);
  for (int round = 0; round < 5 && strategy.share < 1; ++round) {
    CHECK(strategy.decide({true, 1e-12, false, 100}, aim, true).type == Type::Advance);
  }
  CHECK(strategy.decide({true, 1e-12, false, 100}, aim, true).reason == End::Tolerance);
}

TEST_CASE("continuation ends at a turning point") {
  const double turn = 0.6;
  PatchStrategy strategy;
  PatchMove move;
  for (int round = 0; round < 100 && move.type != Type::End; ++round) {
    move = strategy.decide(strategy.share < turn ? RoundResult{true, 1e-3, false, 100} : unsettled, aim, true);
  }
  CHECK(move.reason == End::Stalled);
  CHECK(strategy.kept_share == doctest::Approx(turn).epsilon(0.02));
}

TEST_CASE("a layer that stays unresolved leads to a higher viscosity") {
  CHECK(stagnate({true, 1, false, 100, 1e3}).second.type == Type::Retreat);
}

TEST_CASE("a smooth patch gets a higher degree, and a rough one is split towards its roughness") {
  const Roughness even{{1, 1}, {0, 0}};
  const PatchChange smooth = improve(square_of(8), 0.05, even, degrees, {}).change;
  CHECK(smooth.degree == 10);
  CHECK(smooth.splits.empty());
  CHECK(added_features(square_of(8), smooth) == 66 - 45);
  CHECK(improve(square_of(18), 0.05, even, degrees, {}).change.splits.size() == 2);

  const PatchChange layer = improve(square_of(8), 0.8, {{0.01, 1}, {0, 0.9}}, degrees, {}).change;
  REQUIRE(layer.splits.size() == 1);
  CHECK(layer.splits[0].cut.axis == 1);
  CHECK(layer.splits[0].cut.position > 0.5);
  CHECK(added_features(square_of(8), improve(square_of(8), 0.8, even, degrees, {}).change) == 3 * 45);
  CHECK(added_features(square_of(8), improve(square_of(8), 0.8, {{1, 1}, {-0.9, 0.9}}, degrees, {}).change) == 2 * 45);
}

TEST_CASE("a patch that can be neither split nor raised stays") {
  CHECK(!improve(square_of(18), 0.8, {{1, 1}, {0, 0}}, degrees, {1, 1}).change.is_wanted);
}

TEST_CASE("waves get a degree that follows them, or a split across them") {
  CHECK(!resolve_waves(square_of(8), std::array{1.0, 0.0}, degrees, 3).is_wanted);
  const PatchChange some = resolve_waves(square_of(8), std::array{10.0, 0.0}, degrees, 3);
  CHECK(some.degree > 10);
  CHECK(some.splits.empty());
  const PatchChange many = resolve_waves(square_of(8), std::array{1.0, 100.0}, degrees, 3);
  REQUIRE(many.splits.size() == 1);
  CHECK(many.splits[0].cut.axis == 1);
}

TEST_CASE("several improvements at once raise the degree further, or grade further towards a corner") {
  const Improvement smooth = improve(square_of(8), 0.1, {{1, 1}, {0, 0}}, degrees, {}, 3);
  CHECK(smooth.change.degree == 14);
  CHECK(smooth.left == doctest::Approx(1e-3));
  const Improvement corner = improve(square_of(8), 0.8, {{1, 1}, {-0.9, -0.9}}, degrees, {}, 2);
  REQUIRE(corner.change.splits.size() == 4);
  CHECK(corner.change.splits.back().cut.position == doctest::Approx(1.0 / 16));
}

TEST_CASE("the improvements that gain most for their work come first, until the goal is met") {
  const auto patch = [](double share, double work) {
    return PatchOptions{share, 100, {{0.1, 10, work}, {0.001, 20, 2 * work}}};
  };
  const std::vector<PatchOptions> alike = {patch(0.05, 10), patch(0.6, 10), patch(0.05, 10), patch(0.3, 10)};
  CHECK(choose_improvements(alike, 0.5) == std::vector{0, 1, 0, 0});
  CHECK(choose_improvements(alike, 0.2) == std::vector{0, 1, 0, 1});
  CHECK(choose_improvements(alike, 0.015) == std::vector{1, 2, 1, 2});
  CHECK(choose_improvements({patch(0.6, 1000), patch(0.4, 10)}, 0.7) == std::vector{0, 1});
}

TEST_CASE("a round that cannot reach the goal stops once the space has doubled") {
  const std::vector<PatchOptions> patches(10, {0.1, 1000, {{1e-3, 5000, 1}}});
  const std::vector<int> taken = choose_improvements(patches, 0.01);
  CHECK(std::ranges::count(taken, 1) == 3); // The last one crosses the limit.
}

TEST_CASE("patches are chosen for steady problems whose recipe describes no network") {
  const std::string data = "data=[{values={u='x'}, points=5}]";
  CHECK(takes_patches({}));
  CHECK(takes_patches({"domain.box=[[0, 1], [0, 1], [0, 1]]", "run.methods=pinn", "run.seconds=3"}));
  CHECK(takes_patches({data}));
  CHECK(takes_patches({"problem.equations=dx(dx(u)^3) = 1"}));
  CHECK(!takes_patches({"problem.equations=laplace(u)^3 = 1"}));
  CHECK(!takes_patches({data, "conditions.x_max=free"}));
  for (const std::string input :
       {"domain.box=[[0, 1], [0, 1], [0, 1], [0, 1]]", "parameters.k=[1, 2]", "network.widths=[8]", "train=[{steps=1}]",
        "run.engine=torch", "loss.boundary=5", "scaling.offsets=[1]", "method.particlewnn.particles=10"}) {
    CAPTURE(input);
    CHECK(!takes_patches({input}));
  }
}

TEST_CASE("patches refuse what only a dense network can do") {
  CHECK(complaint({"network.degree=5", "network.grow=false", "scaling.sizes=[2]"}) == "accepted");
  CHECK_SAYS(complaint({"parameters.k=[1, 2]"}), "no [parameters]");
  CHECK_SAYS(complaint({"train=[{steps=1}]"}), "[[train]] is for one dense network");
  CHECK_SAYS(complaint({"run.engine=torch"}), "the engine 'simd'");
  CHECK_SAYS(complaint({"network.exact_conditions=true"}), "'exact_conditions' is for one dense network");
  CHECK_SAYS(complaint({"loss.boundary=5"}), "'boundary' is for one dense network");
}
