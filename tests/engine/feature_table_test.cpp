#include "algebra/kernels/vectors.hpp"
#include "pwnn/random.hpp"
#include "space/engine/feature_table.hpp"

#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>

using namespace pwnn;

namespace {

constexpr std::size_t point_count = 13;

PatchCell cell_of(int dimension) {
  PatchCell cell{{{-1, 2}, {3, 4}, {0, 2}}, 7, {2.5, 0, 1}};
  cell.box.resize(dimension);
  cell.bands.resize(dimension);
  return cell;
}

Points points_in(const PatchCell& cell, Random& random) {
  Points points{static_cast<int>(cell.box.size())};
  for (std::size_t i = 0; i < point_count * cell.box.size(); ++i) {
    points.values.push_back(random.uniform(cell.box[i % cell.box.size()].low, cell.box[i % cell.box.size()].high));
  }
  return points;
}

/// [point][feature]
std::vector<double> features_at(const PatchCell& cell, const Points& points, const Derivative& derivative) {
  FeatureTable table;
  table.tabulate(cell, points, {4, 4, 4});
  std::vector<double> matrix(point_count * cell.features());
  table.write(derivative, matrix.data(), cell.features());
  return matrix;
}

} // namespace

TEST_CASE("features without a band are products of Legendre polynomials, in the order of their indices") {
  const PatchCell cell{{{0, 2}, {-1, 1}}, 3, {0, 0}};
  Random random(1);
  const Points points = points_in(cell, random);
  const std::vector<double> matrix = features_at(cell, points, {});
  std::size_t feature = 0;
  for (int i = 0; i <= 3; ++i) {
    for (int j = 0; i + j <= 3; ++j, ++feature) {
      CHECK(feature_indices(cell).at(feature) == std::array{i, j, 0});
      CHECK(matrix[feature] == doctest::Approx(std::sqrt((2 * i + 1) * (2 * j + 1)) *
                                               std::legendre(i, points[0][0] - 1) * std::legendre(j, points[0][1])));
    }
  }
  CHECK(feature == cell.features());
}

TEST_CASE("each derivative of the features is the difference quotient of the one below") {
  Random random(2);
  for (int dimension = 1; dimension <= 3; ++dimension) {
    const PatchCell cell = cell_of(dimension);
    const Points points = points_in(cell, random);
    for (Derivative lower; lower.size() < 4;) {
      const int axis = static_cast<int>(lower.size()) % dimension;
      const auto moved = [&](double by) {
        Points others = points;
        for (std::size_t i = 0; i < point_count; ++i) {
          others[i][axis] += by;
        }
        return features_at(cell, others, lower);
      };
      const std::vector<double> difference = plus(moved(1e-5), -1, moved(-1e-5));
      lower.insert(std::ranges::upper_bound(lower, axis), axis);
      const std::vector<double> slopes = features_at(cell, points, lower);
      const std::vector<double> miss = plus(slopes, -1 / 2e-5, difference);
      CHECK(inner(miss, miss) < 1e-14 * inner(slopes, slopes));
    }
  }
}

TEST_CASE("combining and accumulating are the products with the matrix and its transpose") {
  Random random(3);
  for (int dimension = 1; dimension <= 3; ++dimension) {
    const PatchCell cell = cell_of(dimension);
    const Points points = points_in(cell, random);
    const Derivative derivative{0, dimension - 1};
    const std::vector<double> matrix = features_at(cell, points, derivative);
    std::vector<double> coefficients(cell.features());
    std::vector<double> weights(point_count);
    std::ranges::generate(coefficients, [&] { return random.normal(); });
    std::ranges::generate(weights, [&] { return random.normal(); });
    FeatureTable table;
    table.tabulate(cell, points, {2, 2, 2});
    std::vector<double> values(point_count);
    std::vector<double> sums(cell.features());
    table.combine(derivative, coefficients.data(), values.data());
    table.accumulate(derivative, weights.data(), sums.data());
    for (std::size_t i = 0; i < point_count; ++i) {
      CHECK(values[i] == doctest::Approx(inner(coefficients, {&matrix[i * cell.features()], cell.features()})));
    }
    CHECK(inner(sums, coefficients) == doctest::Approx(inner(weights, values)).epsilon(1e-12));
  }
}
