#include "algebra/kernels/cholesky.hpp"
#include "engine/fixtures.hpp"

#include <numeric>
#include <utility>

using namespace pwnn;
using namespace pwnn::fixtures;

namespace {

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
