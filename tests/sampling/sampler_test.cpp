#include "base/limits.hpp"
#include "support/sampling.hpp"

#include <doctest/doctest.h>

#include <algorithm>
#include <set>

using namespace pwnn;
using test::built_in;

namespace {

/// How many of the boxes of a grid on the first two axes hold a point.
std::size_t boxes_hit(const Points& points, int columns, int rows) {
  std::set<std::pair<int, int>> boxes;
  for (std::size_t k = 0; k < points.size(); ++k) {
    boxes.emplace(points[k][0] * columns, points[k][1] * rows);
  }
  return boxes.size();
}

} // namespace

TEST_CASE("every sampler gives the count that is asked for, in the cube, from the seed alone") {
  for (const std::string name : {"uniform", "grid", "latin_hypercube", "sobol"}) {
    const auto sampler = built_in<Sampler>(name);
    for (const int dimension : {1, 2, 3, limits::dimension + 1}) {
      for (const std::size_t count : {1, 7, 64, 101}) {
        CAPTURE(name);
        Random random(count);
        Random twin = random;
        const Points points = sampler->draw(count, dimension, random);
        REQUIRE(points.size() == count);
        CHECK(points.columns == dimension);
        CHECK(std::ranges::all_of(points.values, [](double u) { return u >= 0 && u <= 1; }));
        CHECK(points.values == sampler->draw(count, dimension, twin).values);
        CHECK(points.values != sampler->draw(count, dimension, twin).values);
      }
    }
    Random random(0);
    CHECK(sampler->draw(0, 2, random).size() == 0);
  }
}

TEST_CASE("every sampler is unbiased") {
  for (const std::string name : {"uniform", "grid", "latin_hypercube", "sobol"}) {
    const auto sampler = built_in<Sampler>(name);
    Random random(1);
    double sum = 0;
    for (int draw = 0; draw < 4000; ++draw) {
      const Points points = sampler->draw(11, 3, random);
      for (std::size_t k = 0; k < points.size(); ++k) {
        sum += points[k][0] * points[k][0] * points[k][1] * (1 - points[k][2]);
      }
    }
    CAPTURE(name);
    CHECK(sum / 44'000 == doctest::Approx(1.0 / 12).epsilon(0.03).scale(0));
  }
}

TEST_CASE("samplers keep their strata") {
  Random random(2);
  const Points grid = built_in<Sampler>("grid", Options().set("shift", false))->draw(4, 2, random);
  CHECK(grid.values == std::vector{0.25, 0.25, 0.25, 0.75, 0.75, 0.25, 0.75, 0.75});
  CHECK(boxes_hit(built_in<Sampler>("grid")->draw(49, 2, random), 7, 7) == 49);
  const Points latin = built_in<Sampler>("latin_hypercube")->draw(37, 2, random);
  CHECK(boxes_hit(latin, 37, 1) == 37);
  CHECK(boxes_hit(latin, 1, 37) == 37);
  const Points sobol = built_in<Sampler>("sobol")->draw(64, 2, random);
  for (int columns = 1; columns <= 64; columns *= 2) {
    CHECK(boxes_hit(sobol, columns, 64 / columns) == 64);
  }
}
