#include "algebra/kernels/vectors.hpp"
#include "engine/fixtures.hpp"

using namespace pwnn;
using namespace pwnn::fixtures;
using Gram = Linearisation::Gram;

namespace {

struct Linearised {
  Ansatz ansatz = make_ansatz(9);
  std::size_t size = ansatz.parameter_count();
  std::unique_ptr<Engine> engine = make_engine({.threads = 2}, ansatz);
  Values rows;
  Linearisation& linearisation;
  std::vector<Values> columns = columns_of(linearisation, rows.size(), size);

  Linearised(std::size_t points, Gram gram)
      : rows(2 * points),
        linearisation(engine->linearise({make_block(collocation_form(), points)}, random_values(size, 1), rows, gram)) {
  }

  /// Checks (JᵀJ + damping + prior)·step = Jᵀ·rows + extra.
  void check_step(double damping, const Values& prior, const Values& extra) {
    Values step(size);
    REQUIRE(linearisation.factor(damping, prior));
    linearisation.solve(rows, extra, step);
    Values image(rows.size());
    linearisation.multiply(step, image);
    Values left(size);
    Values right(size);
    for (std::size_t i = 0; i < size; ++i) {
      left[i] = inner(columns[i], image) + (damping + (prior.empty() ? 0 : prior[i])) * step[i];
      right[i] = inner(columns[i], rows) + (extra.empty() ? 0 : extra[i]);
    }
    CHECK(mismatch(left, right) < 1e-10);
  }
};

} // namespace

TEST_CASE("both Gram matrices solve the damped normal equations, again and again") {
  on_every_instruction_set([] {
    for (const std::size_t points : {1, 35, 201}) {
      Linearised problem(points, Gram::Smaller);
      problem.check_step(10, {}, {});
      problem.check_step(0.01, {}, {});
      double sum = 0;
      for (const Values& column : problem.columns) {
        sum += inner(column, column);
      }
      CHECK(problem.linearisation.squared_norm() == doctest::Approx(sum).epsilon(1e-12));
    }
  });
}

TEST_CASE("a prior, an extra right-hand side and the inverse's diagonal follow the parameters' order") {
  Linearised problem(20, Gram::Parameters);
  problem.check_step(0.1, random_values(problem.size, 3, 0, 2), random_values(problem.size, 4));
  Values diagonal(problem.size);
  problem.linearisation.inverse_diagonal(diagonal);
  Values expected;
  for (std::size_t i = 0; i < problem.size; ++i) {
    Values unit(problem.size);
    Values column(problem.size);
    unit[i] = 1;
    problem.linearisation.solve(Values(problem.rows.size()), unit, column);
    expected.push_back(column[i]);
  }
  CHECK(mismatch(diagonal, expected) < 1e-11);
}

TEST_CASE("a failed factorisation is reported and does no harm") {
  Linearised problem(20, Gram::Smaller);
  Values step(problem.size);
  CHECK_FALSE(problem.linearisation.factor(-1e9, {}));
  CHECK_FALSE(problem.linearisation.factor(NAN, {}));
  CHECK_THROWS_WITH(problem.linearisation.solve(problem.rows, {}, step), doctest::Contains("not been factored"));
  CHECK_THROWS_WITH(problem.linearisation.factor(1, step), doctest::Contains("Gram matrix of the parameters"));
  problem.check_step(1, {}, {});
}
