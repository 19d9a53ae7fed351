#include "pwnn/random.hpp"
#include "pwnn/table.hpp"

#include <doctest/doctest.h>

#include <cmath>

using namespace pwnn;
using doctest::Approx;

namespace {

using Function = std::shared_ptr<const ExternalFunction>;

template <class Formula> Function through(const Points& points, Formula formula) {
  std::vector<double> values(points.size());
  for (std::size_t i = 0; i < points.size(); ++i) {
    values[i] = formula(points[i]);
  }
  return interpolate("k", points, values);
}

double at(const Function& function, const std::vector<double>& x) {
  return function->value(x);
}

Points scattered(int dimension, std::size_t count) {
  Random random(3);
  Points points{dimension, std::vector<double>(count * dimension)};
  for (double& x : points.values) {
    x = random.uniform();
  }
  return points;
}

double wave(const double* x) {
  return std::sin(3 * x[0]) * std::cos(2 * x[1]);
}

} // namespace

TEST_CASE("a cubic is reproduced from uneven, unsorted sites") {
  const Function f =
      through({1, {3, 0, 0.1, 1, 2.5, 1.7, 4}}, [](const double* x) { return std::pow(x[0], 3) - x[0]; });
  for (const double x : {0.0, 0.4, 1.7, 3.9, 4.0}) {
    CHECK(at(f, {x}) == Approx(x * x * x - x).epsilon(1e-12));
    CHECK(at(f->derivative(0), {x}) == Approx(3 * x * x - 1).epsilon(1e-12));
    CHECK(at(f->derivative(0)->derivative(0), {x}) == Approx(6 * x).epsilon(1e-11));
  }
  CHECK(at(f, {9}) == at(f, {5}));
  CHECK(at(f->derivative(0), {9}) == 0);
}

TEST_CASE("on a grid the error falls with the fourth power of the spacing") {
  const auto error = [](int cells) {
    Points grid{2};
    for (int j = 0; j <= cells; ++j) {
      for (int i = 0; i <= 2 * cells; ++i) {
        grid.values.insert(grid.values.end(), {0.5 * i / cells, 1.0 * j / cells});
      }
    }
    const Function f = through(grid, wave);
    const Points probes = scattered(2, 500);
    double largest = 0;
    for (std::size_t i = 0; i < probes.size(); ++i) {
      largest = std::max(largest, std::abs(f->value({probes[i], 2}) - wave(probes[i])));
    }
    return largest;
  };
  CHECK(error(10) < 1e-4);
  CHECK(error(10) / error(20) > 12);
}

TEST_CASE("scattered points are met, with accurate values and slopes between them") {
  const Points points = scattered(2, 2000);
  const Function f = through(points, wave);
  // With a quadratic part, values err by about spacing³ · 27 = 3e-4, and slopes by spacing² · 27 = 1e-2.
  Random random(4);
  for (std::size_t i = 0; i < 200; ++i) {
    REQUIRE(f->value({points[i], 2}) == Approx(wave(points[i])).epsilon(1e-8));
    const std::vector<double> x = {random.uniform(0.05, 0.95), random.uniform(0.05, 0.95)};
    REQUIRE(at(f, x) == Approx(wave(x.data())).epsilon(3e-4));
    REQUIRE(at(f->derivative(0), x) == Approx(3 * std::cos(3 * x[0]) * std::cos(2 * x[1])).epsilon(1e-2));
  }
}

TEST_CASE("each derivative is the slope of the one before") {
  Function f = through(scattered(3, 600), [](const double* x) { return wave(x) * std::exp(x[2]); });
  for (const int axis : {0, 2, 0, 1}) {
    std::vector<double> low = {0.31, 0.52, 0.77};
    std::vector<double> high = low;
    const double slope = at(f->derivative(axis), low);
    low[axis] -= 1e-5;
    high[axis] += 1e-5;
    CHECK(slope == Approx((at(f, high) - at(f, low)) / 2e-5).epsilon(1e-4));
    f = f->derivative(axis);
  }
}

TEST_CASE("degenerate data has a sensible interpolant") {
  CHECK(at(interpolate("k", {2, {1, 2}}, {7}), {0, 0}) == 7);
  CHECK(at(interpolate("k", {1, {0, 1, 2, 2}}, {1, NAN, 5, 5}), {0.5}) == Approx(2));
  CHECK(at(interpolate("k", {2, {0, 0, 1, 0, 0, 1}}, {0, 1, 2}), {0.25, 0.25}) == Approx(0.75));
  CHECK(interpolate("k", {2, {0, 3, 1, 3}}, {1, 2})->derivative(1) == nullptr);
  Points circle{2};
  Points diagonal{2};
  for (int i = 0; i < 300; ++i) {
    circle.values.insert(circle.values.end(), {std::cos(i * 0.021), std::sin(i * 0.021)});
    diagonal.values.insert(diagonal.values.end(), {i / 300.0, i / 300.0});
  }
  const std::vector<double> on_circle = {0.6, 0.8};
  const std::vector<double> on_diagonal = {0.4321, 0.4321};
  CHECK(at(through(circle, wave), on_circle) == Approx(wave(on_circle.data())).epsilon(1e-5));
  CHECK(at(through(diagonal, wave), on_diagonal) == Approx(wave(on_diagonal.data())).epsilon(1e-5));
  CHECK(std::isfinite(at(through(circle, wave), {0, 0})));
}

TEST_CASE("data that is no function is refused") {
  CHECK_THROWS_WITH_AS(interpolate("k", {1, {0, 1, 1}}, {0, 1, 2}),
                       doctest::Contains("the table for 'k' has two values, 1 and 2, at (1)"), InputError);
  CHECK_THROWS_WITH_AS(interpolate("k", {1, {0}}, {NAN}), doctest::Contains("has no values"), InputError);
}

TEST_CASE("a saved derivative loads with the same bits") {
  const Function f = through(scattered(2, 200), wave)->derivative(1);
  SavedFunction saved = f->save();
  CHECK(at(load_table_function(saved), {0.3, 0.6}) == at(f, {0.3, 0.6}));
  CHECK(load_table_function({"mesh", {}}) == nullptr);
  saved.data.arrays["derivative"] = {2};
  CHECK_THROWS_AS(load_table_function(saved), InputError);
  saved.data.arrays["points"].pop_back();
  CHECK_THROWS_AS(load_table_function(saved), InputError);
}
