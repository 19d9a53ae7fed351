// The choices that solve nothing.
#include "solve/adaptive/marking.hpp"
#include "solve/adaptive/refinement.hpp"
#include "solve/adaptive/stopping_rule.hpp"
#include "solve/steady/continuation.hpp"

#include <doctest/doctest.h>

using namespace pwnn;

namespace {

using Move = Continuation::Move;

constexpr double aim = 1e-6;
constexpr DegreeRange degrees = {8, 18};

PatchCell square_of(int degree) {
  return {{{0, 1}, {0, 1}}, degree};
}

/// Rounds at one error in ever larger spaces, up to the end.
std::pair<int, End> stagnate(double error, bool is_undetermined = false) {
  StoppingRule rule;
  RoundResult round{error, 0, 100, is_undetermined};
  for (int rounds = 1;; ++rounds, round.parameters *= 2) {
    if (const End end = rule.decide(round).end; end != End::Running || rounds == 100) {
      return {rounds, end};
    }
  }
}

/// After a first round on the present problem.
Move move_after(Continuation& continuation, double error, bool is_settled) {
  StoppingRule rule;
  const RoundResult round{error, aim, 100};
  std::ignore = rule.decide(round);
  return continuation.after(round, rule, is_settled, 0);
}

} // namespace

TEST_CASE("refinement goes on to the aim, and leaves more patches alone as it comes near") {
  StoppingRule rule;
  const Decision far = rule.decide({1e-2, aim, 100});
  const Decision near = rule.decide({2e-6, aim, 200});
  CHECK(far.end == End::Running);
  CHECK(near.end == End::Running);
  CHECK(far.left.value() < near.left.value());
  CHECK(rule.decide({9e-7, aim, 400}).end == End::Tolerance);
}

TEST_CASE("refinement stalls soonest at rounding, and last while nothing is resolved") {
  const auto rounding = stagnate(1e-11);
  const auto resolved = stagnate(1e-4);
  const auto unresolved = stagnate(1);
  CHECK(rounding.first < resolved.first);
  CHECK(resolved.first < unresolved.first);
  CHECK(unresolved.second == End::Stalled);
  CHECK(stagnate(1, true).first < unresolved.first);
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
  Continuation continuation;
  CHECK(move_after(continuation, 1, false) == Move::Backtrack);
  const double easy = continuation.share;
  CHECK(easy < 1);
  // However well it is solved, an easier problem never ends the run.
  CHECK(move_after(continuation, 1e-12, true) == Move::Advance);
  const double failed = continuation.share;
  CHECK(move_after(continuation, 1, false) == Move::Backtrack);
  CHECK(easy < continuation.share);
  CHECK(continuation.share < failed);
  for (int round = 0; round < 5 && continuation.share < 1; ++round) {
    CHECK(move_after(continuation, 1e-12, true) == Move::Advance);
  }
  CHECK(move_after(continuation, 1e-12, true) == Move::Stay);
}

TEST_CASE("continuation ends at a turning point") {
  const double turn = 0.6;
  Continuation continuation;
  Move move = Move::Stay;
  for (int round = 0; round < 100 && move != Move::GiveUp; ++round) {
    const bool exists = continuation.share < turn;
    move = move_after(continuation, exists ? 1e-3 : 1, exists);
  }
  CHECK(move == Move::GiveUp);
  CHECK(continuation.kept_share == doctest::Approx(turn).epsilon(0.02));
}

TEST_CASE("a layer that stays unresolved leads to a higher viscosity") {
  Continuation continuation;
  const auto move = [&] { return continuation.after({1, aim, 100}, {}, true, 1e3); };
  CHECK(move() == Move::Stay);
  CHECK(move() == Move::Stay);
  CHECK(move() == Move::Backtrack);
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
