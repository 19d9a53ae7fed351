#include "algebra/kernels/tree_factors.hpp"

#include "pwnn/random.hpp"

#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>

using namespace pwnn;

namespace {

using Way = TreeFactors::Way;

void join_at_random(std::size_t first, std::size_t end, Random& random, std::vector<TreeMatrix::Join>& joins) {
  if (end - first > 1) {
    const std::size_t middle = first + 1 + random.below(end - first - 1);
    join_at_random(first, middle, random, joins);
    join_at_random(middle, end, random, joins);
    joins.push_back({first, middle, end});
  }
}

/// Leaves of unequal sizes, ties of that weight between random pairs, and two rows through many leaves.
TreeMatrix random_matrix(Random& random, std::size_t leaves, std::size_t widest, double tie_weight) {
  TreeMatrix matrix{0, random.below(3)};
  const auto add_part = [&](TreeMatrix::Leaf& leaf, double weight) {
    leaf.rows.push_back(matrix.rows);
    for (std::size_t j = 0; j < leaf.columns + matrix.common_columns; ++j) {
      leaf.values.push_back(weight * random.normal());
    }
  };
  for (std::size_t index = 0, column = 0; index < leaves; ++index) {
    TreeMatrix::Leaf& leaf = matrix.leaves.emplace_back(TreeMatrix::Leaf{column, 1 + random.below(widest)});
    column += leaf.columns;
    for (std::size_t left = leaf.columns + 3 + random.below(widest); left > 0; --left, ++matrix.rows) {
      add_part(leaf, 1);
    }
  }
  for (std::size_t tie = 0; leaves > 1 && tie < leaves * widest / 5; ++tie, ++matrix.rows) {
    const std::size_t one = random.below(leaves);
    add_part(matrix.leaves[one], tie_weight);
    add_part(matrix.leaves[(one + 1 + random.below(leaves - 1)) % leaves], tie_weight);
  }
  for (int constraint = 0; constraint < 2; ++constraint, ++matrix.rows) {
    for (TreeMatrix::Leaf& leaf : matrix.leaves) {
      if (random.below(4) > 0) {
        add_part(leaf, 1);
      }
    }
  }
  join_at_random(0, leaves, random, matrix.joins);
  return matrix;
}

using Dense = std::vector<std::vector<long double>>;

/// (AᵀA + D) x = b by elimination in long double, with the dropped columns held at zero.
std::vector<double> dense_solve(const TreeMatrix& matrix, double damping, const std::vector<char>& dropped,
                                const std::vector<double>& right) {
  const std::size_t n = matrix.columns();
  Dense rows(matrix.rows, std::vector<long double>(n));
  for (const TreeMatrix::Leaf& leaf : matrix.leaves) {
    const std::size_t stride = leaf.columns + matrix.common_columns;
    for (std::size_t i = 0; i < leaf.values.size(); ++i) {
      const std::size_t column = i % stride < leaf.columns ? leaf.first_column + i % stride : n - stride + i % stride;
      rows[leaf.rows[i / stride]][column] += dropped[column] != 0 ? 0 : leaf.values[i];
    }
  }
  Dense system(n, std::vector<long double>(n + 1));
  for (std::size_t i = 0; i < n; ++i) {
    system[i][i] = damping * damping;
    system[i][n] = dropped[i] != 0 ? 0 : right[i];
    for (const std::vector<long double>& row : rows) {
      for (std::size_t j = 0; row[i] != 0 && j < n; ++j) {
        system[i][j] += row[i] * row[j];
      }
    }
  }
  for (std::size_t k = 0; k < n; ++k) {
    for (std::size_t i = 0; i < n; ++i) {
      const long double factor = i == k ? 0 : system[i][k] / system[k][k];
      for (std::size_t j = k; factor != 0 && j <= n; ++j) {
        system[i][j] -= factor * system[k][j];
      }
    }
  }
  std::vector<double> x(n);
  std::ranges::generate(x, [&, k = std::size_t{0}]() mutable {
    ++k;
    return static_cast<double>(system[k - 1][n] / system[k - 1][k - 1]);
  });
  return x;
}

std::vector<double> noise(std::size_t count, Random& random) {
  std::vector<double> values(count);
  std::ranges::generate(values, [&] { return random.normal(); });
  return values;
}

double distance(const std::vector<double>& a, const std::vector<double>& b) {
  double difference = 0;
  double size = 0;
  for (std::size_t i = 0; i < a.size(); ++i) {
    difference = std::hypot(difference, a[i] - b[i]);
    size = std::hypot(size, b[i]);
  }
  return difference / size;
}

} // namespace

TEST_CASE("the tree solver agrees with a dense solve on random trees") {
  ThreadPool one(1);
  ThreadPool three(3);
  int squared = 0;
  for (int seed = 0; seed < 24; ++seed) {
    CAPTURE(seed);
    Random random(seed);
    const TreeMatrix matrix = seed % 4 == 3 ? random_matrix(random, 3 + seed % 3, 150, 1)
                                            : random_matrix(random, 1 + seed, 20, seed % 4 == 1 ? 1e3 : 1);
    std::vector<char> dropped(matrix.columns());
    for (const TreeMatrix::Leaf& leaf : matrix.leaves) {
      for (std::size_t j = 1; seed % 3 == 0 && j < leaf.columns; ++j) {
        dropped[leaf.first_column + j] = static_cast<char>(random.below(2));
      }
    }
    const std::vector<double> right = noise(matrix.columns(), random);
    const std::vector<double> damping(right.size(), 0.1);
    const std::vector<double> expected = dense_solve(matrix, 0.1, dropped, right);
    for (const Way way : {Way::Orthogonal, Way::Quickest}) {
      std::vector<std::vector<double>> solved;
      for (ThreadPool* pool : {&one, &three}) {
        TreeFactors factors(matrix, dropped);
        REQUIRE(factors.factor(matrix, damping, *pool, way));
        squared += factors.is_squared() ? 1 : 0;
        const std::optional<TreeFactors> fewer = factors.without_spare(damping, *pool);
        REQUIRE(fewer);
        (fewer ? *fewer : factors).solve(solved.emplace_back(right), *pool);
      }
      CHECK(distance(solved[0], expected) < 1e-10);
      CHECK(solved[0] == solved[1]);
    }
  }
  CHECK(squared > 0);
}

TEST_CASE("the quickest way squares a large system only if that leaves enough digits") {
  ThreadPool pool(2);
  for (const double tie_weight : {1.0, 1e9}) {
    Random random(7);
    const TreeMatrix matrix = random_matrix(random, 12, 130, tie_weight);
    TreeFactors factors(matrix);
    REQUIRE(factors.factor(matrix, std::vector<double>(matrix.columns()), pool, Way::Quickest));
    CHECK(factors.is_squared() == (tie_weight == 1));
  }
}

TEST_CASE("several vectors are solved for as each is alone") {
  ThreadPool pool(2);
  Random random(3);
  const TreeMatrix matrix = random_matrix(random, 9, 60, 1);
  TreeFactors factors(matrix);
  REQUIRE(factors.factor(matrix, std::vector<double>(matrix.columns()), pool));
  std::vector<double> together = noise(3 * matrix.columns(), random);
  std::vector<double> apart = together;
  factors.solve(together, pool);
  for (std::size_t k = 0; k < 3; ++k) {
    factors.solve(std::span(apart).subspan(k * matrix.columns(), matrix.columns()), pool);
  }
  CHECK(distance(together, apart) < 1e-13);
}

TEST_CASE("the tree solver bears ties that outweigh the other rows a billion times") {
  ThreadPool pool(2);
  Random random(5);
  const TreeMatrix matrix = random_matrix(random, 30, 20, 1e9);
  const std::vector<double> truth = noise(matrix.columns(), random);
  const std::vector<double> rows = matrix.times(truth, pool);
  TreeFactors factors(matrix);
  REQUIRE(factors.factor(matrix, std::vector<double>(truth.size()), pool));
  std::vector<double> x(truth.size());
  for (int correction = 0; correction < 4; ++correction) {
    std::vector<double> left = matrix.times(x, pool);
    std::ranges::transform(rows, left, left.begin(), std::minus<>());
    std::vector<double> step = matrix.transposed_times(left, pool);
    factors.solve(step, pool);
    std::ranges::transform(x, step, x.begin(), std::plus<>());
  }
  CHECK(distance(x, truth) < 1e-10);
}

TEST_CASE("the tree solver reports a column that nothing determines") {
  ThreadPool pool(1);
  const TreeMatrix matrix{2, 0, {{0, 2, {0, 1}, {1, 0, 2, 0}}}};
  TreeFactors factors(matrix);
  CHECK_FALSE(factors.factor(matrix, std::vector<double>{0, 0}, pool));
  CHECK(factors.factor(matrix, std::vector<double>{0, 1e-9}, pool));
}
