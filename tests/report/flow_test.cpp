#include "io/report/streamlines.hpp"
#include "io/report/velocities.hpp"
#include "model/expr/parser.hpp"
#include "model/problem/symbols.hpp"

#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>

using namespace pwnn;
using namespace pwnn::report;
using Velocities = std::vector<std::vector<int>>;

namespace {

/// In the unknowns a, b, c and d.
Velocities velocities_in(const std::vector<std::string>& equations, std::size_t space = 2) {
  Problem problem{Domain(std::vector<Interval>(space, {1, 2})).with_time({0, 1}), {"a", "b", "c", "d"}};
  Symbols symbols(problem.domain);
  for (const std::string& name : problem.unknowns) {
    symbols.add_unknown(name, {});
  }
  for (const std::string& text : equations) {
    problem.equations.push_back({parse_equation(text, symbols.scope()).at(0), text});
  }
  return find_velocities(problem);
}

double distance_to(const Streamline& line, Spot place) {
  double least = HUGE_VAL;
  for (const Spot point : line) {
    least = std::min(least, std::norm(point - place));
  }
  return std::sqrt(least);
}

const Spot middle(60, 60);

Spot whirl(Spot place) {
  return Spot(0, 1) * (place - middle);
}

} // namespace

TEST_CASE("a velocity is known by its divergence") {
  CHECK(velocities_in({"dy(a) = -dx(c)"}) == Velocities{{2, 0}});
  CHECK(velocities_in({"div([b, c, d]) = sin(x)"}, 3) == Velocities{{1, 2, 3}});
  CHECK(velocities_in({"dt(c) + div(c*[a, b]) = 0"}) == Velocities{{0, 1}});
  CHECK(velocities_in({"dx(x*a)/x + dy(b) = 0"}) == Velocities{{0, 1}});
  CHECK(velocities_in({"div([a, b]) = 0", "div([c, d]) = 0"}) == Velocities{{0, 1}, {2, 3}});
  for (const char* other : {"dx(b) - dy(a) = 0", "c = dx(b) + dy(a)", "dx(a) + dy(a) = 0", "dx(a) + 2*dy(b) = 0",
                            "dx(a) + dy(b) = laplace(b)", "dx(a) + dy(b) = dt(a)"}) {
    CHECK_MESSAGE(velocities_in({other}).empty(), other);
  }
  CHECK(velocities_in({"dx(a) + dy(b) = 0", "dx(b) + dy(c) = 1"}).empty());
  CHECK(velocities_in({"dx(a) + dy(b) = 0"}, 3).empty());
}

TEST_CASE("streamlines follow the flow, close, and are evenly spaced") {
  const std::vector<Streamline> lines = even_streamlines({2.0 * middle, whirl, [](Spot) { return 9.0; }}, 10);
  REQUIRE(lines.size() > 5);
  for (const Streamline& line : lines) {
    const double radius = std::abs(line.front() - middle);
    CAPTURE(radius);
    CHECK(std::ranges::all_of(line, [&](Spot place) { return std::abs(std::abs(place - middle) - radius) < 0.1; }));
    CHECK(((line[1] - line[0]) / whirl(line[0])).real() > 0);
    CHECK((line.back() == line.front()) == (radius < 60));
    for (const Streamline& other : lines) {
      CHECK((&other == &line || distance_to(other, line[line.size() / 2]) > 4.9));
    }
  }
  for (int x = 0; x <= 120; x += 7) {
    CHECK(std::ranges::any_of(lines, [&](const Streamline& line) { return distance_to(line, {1.0 * x, 60}) < 10; }));
  }
}

TEST_CASE("streamlines stop at a wall thinner than a pixel, and start again behind it") {
  const auto clearance = [](Spot place) { return std::abs(place.real() - 50.5) - 0.15; };
  const std::vector<Streamline> lines = even_streamlines({{100, 40}, [](Spot) { return 1.0; }, clearance}, 10);
  CHECK(lines.size() == 8);
  for (const Streamline& line : lines) {
    CHECK((line.front().real() < 50) == (line.back().real() < 50.5));
    CHECK(line.back().real() - line.front().real() > 40);
  }
}

TEST_CASE("streamlines end in a sink, and there are none at rest") {
  const auto open = [](Spot) { return 9.0; };
  const auto lines = even_streamlines({2.0 * middle, [](Spot place) { return middle - place; }, open}, 10);
  REQUIRE(!lines.empty());
  CHECK(std::abs(lines[0].back() - middle) < 1.1);
  CHECK(even_streamlines({2.0 * middle, [](Spot) { return 0.0; }, open}, 10).empty());
}
