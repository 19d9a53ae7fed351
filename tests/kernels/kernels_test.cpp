#include "engine/fixtures.hpp"
#include "kernels/activation.hpp"
#include "kernels/cholesky.hpp"
#include "pwnn/error.hpp"

#include <limits>
#include <numeric>
#include <utility>

using namespace pwnn;
using namespace pwnn::fixtures;

namespace {

/// σ and, for sine, the cosine after it. The number of arguments is a multiple of 16.
template <class T> std::vector<T> activate(bool sine, const Values& arguments) {
  const std::size_t count = arguments.size();
  Buffer<T> buffer;
  T* z = buffer.reserve(4 * count);
  std::copy(arguments.begin(), arguments.end(), z);
  const JetRule rule;
  activation_kernels<T>().forward({sine, 1, 0, &rule, 1, count, count, z, z + count}, nullptr, nullptr, z + 3 * count);
  return {z + count, z + (sine ? 3 : 2) * count};
}

template <class T> double error_in_epsilons(T found, long double exact, double floor = 0) {
  const long double size = std::max<long double>(std::abs(exact), floor);
  return static_cast<double>(std::abs(found - exact) / size / std::numeric_limits<T>::epsilon());
}

/// Plain Gauss-Jordan elimination.
Values inverse_of(Values matrix, std::size_t order) {
  for (std::size_t k = 0; k < order; ++k) {
    double* pivot_row = &matrix[k * order];
    const double pivot = std::exchange(pivot_row[k], 1);
    for (std::size_t j = 0; j < order; ++j) {
      pivot_row[j] /= pivot;
    }
    for (std::size_t i = 0; i < order; ++i) {
      double* row = &matrix[i * order];
      const double factor = i == k ? 0 : std::exchange(row[k], 0);
      for (std::size_t j = 0; j < order; ++j) {
        row[j] -= factor * pivot_row[j];
      }
    }
  }
  return matrix;
}

} // namespace

TEST_CASE_TEMPLATE("tanh, sine and cosine are right to a few units in the last place", T, double, float) {
  on_every_instruction_set([] {
    for (const double reach : {1e-12, 0.3, 3.0, 30.0, 6000.0}) {
      CAPTURE(reach);
      const Values arguments = random_values(4096, 1, -reach, reach);
      const std::vector<T> tangents = activate<T>(false, arguments);
      const std::vector<T> waves = activate<T>(true, arguments);
      // Near a distant zero, single precision keeps only its absolute accuracy.
      const double floor = sizeof(T) == 4 && reach > 3 ? 1e-3 : 0;
      for (std::size_t i = 0; i < arguments.size(); ++i) {
        const long double x = static_cast<T>(arguments[i]);
        const double sine = error_in_epsilons(waves[i], std::sin(x), floor);
        const double cosine = error_in_epsilons(waves[arguments.size() + i], std::cos(x), floor);
        const double tangent = error_in_epsilons(tangents[i], std::tanh(x));
        if (!(sine < 3 && cosine < 3 && tangent < 4)) {
          FAIL("at " << x << ": " << sine << ", " << cosine << ", " << tangent);
        }
      }
    }
    Values special = {NAN, 1e30, -1e30};
    special.resize(16);
    const std::vector<T> tangents = activate<T>(false, special);
    CHECK(std::isnan(tangents[0]));
    CHECK(std::vector<T>(&tangents[1], &tangents[4]) == std::vector<T>{1, -1, 0});
    CHECK(std::isnan(activate<T>(true, special)[0]));
  });
}

TEST_CASE("products of every small shape match plain loops, and write nothing else") {
  on_every_instruction_set([] {
    constexpr std::size_t stride = 61;
    constexpr std::size_t depth = 5;
    const Values a = random_values(stride * stride, 1);
    const Values b = random_values(stride * depth, 2);
    for (std::size_t rows = 1; rows < 18; ++rows) {
      for (std::size_t columns = 1; columns < 60; ++columns) {
        const bool accumulate = (rows + columns) % 3 != 0;
        Values found = random_values((rows + 1) * stride, 3);
        Values expected = found;
        for (std::size_t at = 0; at < rows * columns; ++at) {
          double& sum = expected[at / columns * stride + at % columns];
          sum = accumulate ? sum : 0;
          for (std::size_t k = 0; k < depth; ++k) {
            sum += a[at / columns * 2 + k * stride] * b[k * stride + at % columns];
          }
        }
        product_kernels<double>().product(
            {rows, columns, depth, a.data(), 2, stride, b.data(), stride, found.data(), stride, accumulate});
        REQUIRE(mismatch(found, expected) < 1e-14);
      }
    }
  });
}

TEST_CASE("the Gram matrix and its factor match plain loops") {
  for (const std::size_t order : {1, 12, 29, 211}) {
    constexpr std::size_t rows = 301;
    const Values a = random_values(rows * order, 1);
    const Values shift = random_values(order, 2, 0.1, 1);
    Values matrix(order * order);
    for (std::size_t at = 0; at < matrix.size(); ++at) {
      double sum = at / order == at % order ? shift[at / order] : 0;
      for (const double* row = a.data(); row < a.data() + a.size(); row += order) {
        sum += row[at / order] * row[at % order];
      }
      matrix[at] = sum;
    }
    const Values inverse = inverse_of(matrix, order);
    on_every_instruction_set([&] {
      CAPTURE(order);
      ThreadPool pool(3);
      SymmetricMatrix gram;
      gram.assign_gram({a.data(), rows, order, order}, pool);
      Cholesky cholesky;
      REQUIRE(cholesky.factor(gram, shift, pool));
      Values diagonal(order);
      cholesky.inverse_diagonal(diagonal, pool);
      Values solved;
      for (std::size_t i = 0; i < order; ++i) {
        Values column(order);
        column[i] = 1;
        cholesky.solve(column);
        solved.insert(solved.end(), column.begin(), column.end());
        diagonal[i] /= inverse[i * order + i];
      }
      CHECK(mismatch(solved, inverse) < 1e-11);
      CHECK(mismatch(diagonal, Values(order, 1)) < 1e-11);
    });
  }
}

TEST_CASE("a large factorisation has the same bits on any number of threads") {
  constexpr std::size_t order = 1301;
  const Values a = random_values(3 * order, 1);
  std::vector<Values> solutions;
  for (const int threads : {1, 3}) {
    ThreadPool pool(threads);
    SymmetricMatrix gram;
    gram.assign_gram({a.data(), 3, order, order}, pool);
    Cholesky cholesky;
    REQUIRE(cholesky.factor(gram, Values(order, 2), pool));
    cholesky.solve(solutions.emplace_back(order, 1));
  }
  CHECK(solutions[0] == solutions[1]);
  Values image(order);
  for (std::size_t row = 0; row < 3; ++row) {
    const double factor = std::inner_product(solutions[0].begin(), solutions[0].end(), &a[row * order], 0.0);
    for (std::size_t i = 0; i < order; ++i) {
      image[i] += factor * a[row * order + i] + (row == 0 ? 2 * solutions[0][i] : 0);
    }
  }
  CHECK(mismatch(image, Values(order, 1)) < 1e-11);
}

TEST_CASE("a pool runs every task once and passes exceptions on") {
  ThreadPool pool(4);
  CHECK_THROWS_WITH(pool.run(9, [](std::size_t) { throw std::runtime_error("failed"); }), "failed");
  std::vector<int> calls(7);
  for (int round = 0; round < 2000; ++round) {
    pool.run(calls.size(), [&](std::size_t task) { ++calls[task]; });
  }
  CHECK(calls == std::vector<int>(7, 2000));
}

TEST_CASE("an unknown instruction set is refused") {
  CHECK_THROWS_WITH_AS(use_instruction_set("MMX"), doctest::Contains("does not run the instruction set 'MMX'"),
                       InputError);
  CHECK(instruction_set() == instruction_sets().front());
}
