#include "solve/dense/designs.hpp"
#include "solve/dense/race_rules.hpp"

#include <doctest/doctest.h>

using namespace pwnn;

namespace {

using Order = std::vector<std::size_t>;

const std::vector<Contender> close_field{{0.5}, {0.1}, {0.4}, {0.2}, {0.3}};

} // namespace

TEST_CASE("the field thins out with the steps, the best first") {
  CHECK(rank(close_field, 2, 0, {}).order == Order{1, 3, 4, 2, 0});
  Order places;
  for (const long step : {2, 20, 32, 44, 60}) {
    places.push_back(rank(close_field, step, 0, {}).places);
  }
  CHECK(places == Order{5, 4, 3, 2, 1});
}

TEST_CASE("the race keeps to its share of the budget, but for its first steps") {
  CHECK(rank(close_field, 10, 1, {.seconds = 100}).places == 5);
  CHECK(rank(close_field, 10, 16, {.seconds = 100}).places == 1);
  CHECK(rank(close_field, 4, 16, {.seconds = 100}).places == 3);
  CHECK(rank(close_field, 10, 0, {.steps = 30}).places == 1);
  CHECK(worth_racing({.steps = 8}));
  CHECK(!worth_racing({.steps = 7}));
}

TEST_CASE("a leader near the tolerance wins at once, if the run will stop there") {
  const std::vector<Contender> field{{2e-3}, {3e-3}};
  CHECK(rank(field, 2, 0, {.stops_at_tolerance = true}).places == 1);
  CHECK(rank(field, 2, 0, {}).places == 2);
}

TEST_CASE("stragglers drop out once they have had a chance") {
  const std::vector<Contender> field{{0.01}, {0.1}, {0.3}, {HUGE_VAL}};
  CHECK(rank(field, 4, 0, {}).places == 4);
  CHECK(rank(field, 6, 0, {}).places == 2);
}

TEST_CASE("the best deep network keeps the second place unless it is far behind") {
  CHECK(rank({{0.1}, {0.2}, {0.9, 3}, {0.95, 3}}, 50, 0, {}).order == Order{0, 2, 1, 3});
  CHECK(rank({{0.1}, {0.2}, {1.1, 3}}, 50, 0, {}).order == Order{0, 1, 2});
}

TEST_CASE("the trend counts only later in the race") {
  const ResidualRecord falling{{2, 16}, {1, 0.25}};
  CHECK(race_score(0.25, falling, 18) == 0.25);
  CHECK(race_score(0.25, falling, 20) == 0.0625);
}

TEST_CASE("an equation's own waves get a design, in steady problems") {
  Traits traits{.frame = {2}, .fastest_wave = 3, .intrinsic_wave = 5};
  const std::size_t usual = designs_for(traits).size();
  traits.intrinsic_wave = 40;
  CHECK(designs_for(traits).size() == usual + 1);
  CHECK(designs_for(traits).back().least_wave == 40);
  traits.frame.time = true;
  CHECK(designs_for(traits).size() == usual);
  traits.infers_fields = true;
  CHECK(designs_for(traits).size() == 1);
}

TEST_CASE("first networks grow with the axes and the unknowns, within bounds") {
  const auto square = [](const std::vector<double>& widths) { return static_cast<std::size_t>(widths[0] * widths[1]); };
  CHECK(first_widths({.frame = {1}}, 2, square) == std::vector<double>{16, 16});
  CHECK(first_widths({.frame = {2}, .unknowns = 4}, 2, square) == std::vector<double>{28, 28});
  CHECK(first_widths({.frame = {50}}, 2, square) == std::vector<double>{32, 32});
  CHECK(first_widths({.frame = {1}}, 1, [](const auto&) { return 0; }).front() <= 1024);
  CHECK(!couplings_for({.frame = {3, true}}));
  CHECK(couplings_for({.frame = {4, true}}) == 2);
}
