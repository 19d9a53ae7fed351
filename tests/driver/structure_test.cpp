#include "solve/driver/structure.hpp"

#include "pwnn/random.hpp"

#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>

using namespace pwnn;

namespace {

/// At random places of the unit cube.
template <class Residual>
std::optional<Structure> structure_in(int axes, std::size_t count, Random& random, const Residual& residual) {
  Points points{axes, std::vector<double>(count * axes)};
  std::ranges::generate(points.values, [&] { return random.uniform(0, 1); });
  std::vector<double> residuals;
  while (residuals.size() < count) {
    residuals.push_back(residual(points[residuals.size()]));
  }
  return find_structure(points, residuals, std::vector<Interval>(axes, {0, 1}));
}

} // namespace

TEST_CASE("noise is seldom taken for structure, even where its size varies") {
  Random random(3);
  int alarms = 0;
  for (int draw = 0; draw < 2000; ++draw) {
    const auto noise = [&](const double* x) { return random.normal() * std::exp(draw % 2 == 0 ? 0 : 6 * x[0]); };
    alarms += structure_in(1 + draw % 3, 10 + draw % 200, random, noise) ? 1 : 0;
  }
  CHECK(alarms <= 4);
}

TEST_CASE("a smooth misfit shows in few sensors, and a faint one in many") {
  Random random(4);
  const std::optional<Structure> wave = structure_in(1, 25, random, [](const double* x) { return std::sin(7 * x[0]); });
  CHECK(wave.value_or(Structure{}).size == doctest::Approx(0.7).epsilon(0.15));
  const auto dent = [&](const double* x) {
    return random.normal() - 2 * std::exp(-30 * (std::pow(x[0] - 0.7, 2) + std::pow(x[1] - 0.2, 2)));
  };
  const Structure found = structure_in(2, 4000, random, dent).value_or(Structure{0, 0, {0, 0}});
  CHECK(found.peak < 0);
  CHECK(std::hypot(found.place[0] - 0.7, found.place[1] - 0.2) < 0.25);
}
