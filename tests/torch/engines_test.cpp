#include "algebra/kernels/vectors.hpp"
#include "cases.hpp"
#include "engine/fixtures.hpp"
#include "pwnn/error.hpp"
#include "support/refusal.hpp"
#include "support/skip.hpp"

#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>

namespace pwnn::test {
namespace {

using fixtures::mismatch;

constexpr double exact = 1e-10;
constexpr double single = 2e-4;

/// A case with the oracle's answers.
struct Solved : Case {
  Expected expected;

  explicit Solved(const Case& given) : Case(given), expected(oracle(ansatz, blocks, parameters)) {}

  [[nodiscard]] Numbers times(const Numbers& step) const {
    Numbers rows;
    for (const Numbers& row : expected.jacobian) {
      rows.push_back(inner(row, step));
    }
    return rows;
  }

  [[nodiscard]] Numbers transposed_times(const Numbers& rows) const {
    Numbers result(parameters.size());
    for (std::size_t row = 0; row < rows.size(); ++row) {
      for (std::size_t column = 0; column < result.size(); ++column) {
        result[column] += rows[row] * expected.jacobian[row][column];
      }
    }
    return result;
  }

  /// The loss, and its derivative by each row.
  [[nodiscard]] std::pair<double, Numbers> loss() const {
    double total = 0;
    Numbers slopes(expected.rows.size());
    std::size_t next = 0;
    for (const Block& block : blocks) {
      std::vector<std::pair<double, std::size_t>> groups;
      for (std::size_t group = 0; group < block.groups(); ++group, next += block.form->rows) {
        const Numbers rows(&expected.rows[next], &expected.rows[next] + block.form->rows);
        groups.emplace_back(-inner(rows, rows), next);
      }
      std::sort(groups.begin(), groups.end());
      groups.resize(block.keep > 0 ? block.keep : groups.size());
      const double squared = block.form->reduction == Form::Reduction::Squared ? 1 : 0;
      const double summed = block.form->reduction == Form::Reduction::Summed ? 1 : 0;
      for (const auto& [size, first] : groups) {
        for (std::size_t row = first; row < first + block.form->rows; ++row) {
          total += (squared * expected.rows[row] + summed) * expected.rows[row];
          slopes[row] = 2 * squared * expected.rows[row] + summed;
        }
      }
    }
    return {total, slopes};
  }
};

const std::vector<Solved>& solved_cases() {
  static const std::vector<Case> cases = engine_cases();
  static const std::vector<Solved> solved(cases.begin(), cases.end());
  return solved;
}

void compare(const Solved& given, const EngineSettings& settings) {
  INFO(given.name, " on ", settings.name, " with ", settings.threads, " threads");
  const double tolerance = settings.single_precision ? single : exact;
  const auto engine = make_engine(settings, given.ansatz);
  Numbers rows(given.expected.rows.size());
  engine->residuals(given.blocks, given.parameters, rows);
  CHECK(mismatch(rows, given.expected.rows) < tolerance);

  const auto [loss, slopes] = given.loss();
  Numbers gradient(given.parameters.size(), 7.0);
  CHECK(mismatch(Numbers{engine->gradient(given.blocks, given.parameters, gradient)}, Numbers{loss}) < tolerance);
  CHECK(mismatch(gradient, given.transposed_times(slopes)) < tolerance);

  std::fill(rows.begin(), rows.end(), 7.0);
  Linearisation& linear = engine->linearise(given.blocks, given.parameters, rows, Linearisation::Gram::Smaller);
  CHECK(mismatch(rows, given.expected.rows) < tolerance);
  // Any wrong entry of J shows in its product with a random vector.
  Random random(1);
  const Numbers step = random_numbers(gradient.size(), random);
  linear.multiply(step, rows);
  CHECK(mismatch(rows, given.times(step)) < tolerance);
}

void compare_all(EngineSettings settings) {
  for (const Solved& given : solved_cases()) {
    settings.single_precision = false;
    settings.threads = 1;
    compare(given, settings);
    settings.threads = 3;
    compare(given, settings);
    settings.single_precision = true;
    compare(given, settings);
  }
}

/// Checks H·step = Jᵀ·rows + extra with the oracle's J.
void check_solves(const Solved& given, const EngineSettings& settings, Linearisation::Gram gram) {
  INFO(given.name, " on ", settings.name);
  const auto engine = make_engine(settings, given.ansatz);
  Numbers rows(given.expected.rows.size());
  Linearisation& linear = engine->linearise(given.blocks, given.parameters, rows, gram);
  double norm = 0;
  for (const Numbers& row : given.expected.jacobian) {
    norm += inner(row, row);
  }
  CHECK(mismatch(Numbers{linear.squared_norm()}, Numbers{norm}) < exact);
  CHECK_FALSE(linear.factor(-norm, {}));

  Random random(2);
  Numbers step(given.parameters.size());
  const bool full = gram == Linearisation::Gram::Parameters;
  const double damping = 1e-3 * norm;
  const Numbers prior = random_numbers(full ? step.size() : 0, random, damping / 2);
  const Numbers extra = random_numbers(prior.size(), random);
  REQUIRE(linear.factor(damping, prior));
  linear.solve(rows, extra, step);
  Numbers left = given.transposed_times(given.times(step));
  for (std::size_t index = 0; index < step.size(); ++index) {
    left[index] += damping * step[index] + (full ? prior[index] * step[index] - extra[index] : 0);
  }
  CHECK(mismatch(left, given.transposed_times(rows)) < exact);
  if (full) {
    Numbers unit(step.size());
    Numbers diagonal(step.size());
    unit[5] = 1;
    linear.solve(Numbers(rows.size()), unit, step);
    linear.inverse_diagonal(diagonal);
    CHECK(mismatch(Numbers{diagonal[5]}, Numbers{step[5]}) < exact);
  }
}

void check_all_solves(const EngineSettings& settings) {
  for (const Solved& given : solved_cases()) {
    check_solves(given, settings, Linearisation::Gram::Smaller);
    check_solves(given, settings, Linearisation::Gram::Parameters);
  }
}

/// The second network keeps its layers, so that both kinds meet in one row.
Solved with_module(int surplus = 0) {
  Solved given(module_case());
  Network& network = given.ansatz.networks.front();
  network.layers.clear();
  network.trial_space.name = "two_layers";
  network.module = module_space(module_width, surplus);
  return given;
}

TEST_CASE("torch matches nested autograd") {
  compare_all({"torch"});
}

TEST_CASE("simd matches nested autograd on every instruction set of this machine") {
  fixtures::on_every_instruction_set([] { compare_all({"simd"}); });
}

TEST_CASE("both engines solve the damped normal equations") {
  check_all_solves({"torch", "cpu", 2});
  check_all_solves({"simd", "cpu", 2});
}

TEST_CASE("torch gives the same bits whatever came before") {
  const Case& given = solved_cases().front();
  const auto engine = make_engine({"torch", "cpu", 2}, given.ansatz);
  Numbers first(given.parameters.size());
  Numbers second(first.size());
  const double loss = engine->gradient(given.blocks, given.parameters, first);
  engine->gradient({given.blocks[1]}, Numbers(first.size(), 0.1), second);
  CHECK(engine->gradient(given.blocks, given.parameters, second) == loss);
  CHECK(first == second);
}

TEST_CASE("torch keeps a NaN through top-K and refuses to factor it") {
  Case given = solved_cases().front();
  given.blocks[0].points[0].values[0] = std::nan("");
  const auto engine = make_engine({"torch"}, given.ansatz);
  Numbers gradient(given.parameters.size());
  CHECK(std::isnan(engine->gradient(given.blocks, given.parameters, gradient)));
  Numbers rows(solved_cases().front().expected.rows.size());
  CHECK_FALSE(engine->linearise(given.blocks, given.parameters, rows, Linearisation::Gram::Smaller).factor(1, {}));
}

TEST_CASE("a LibTorch module gives what its layers give") {
  const Solved given = with_module();
  compare(given, {"torch", "cpu", 2});
  compare(given, {"torch", "cpu", 1, true});
}

TEST_CASE("a module's starting parameters follow the seed") {
  const auto draw = [](std::uint64_t seed) {
    Random random(seed);
    return module_space(module_width)->initial_parameters(3, 2, random);
  };
  CHECK(draw(1).size() == module_case().ansatz.networks[0].parameter_count);
  CHECK(draw(1) == draw(1));
  CHECK(draw(1) != draw(2));
}

TEST_CASE("a module that does not fit its network is refused") {
  Ansatz ansatz = with_module(1).ansatz;
  CHECK_THROWS_WITH_AS(make_engine({"torch"}, ansatz),
                       "the trial space 'two_layers' has 52 parameters, but the model holds 44", InputError);
  ansatz.networks[0].parameter_count = 52;
  CHECK_THROWS_WITH_AS(make_engine({"torch"}, ansatz),
                       "the trial space 'two_layers' must give points × 2 values, but for 3 points it gives [3, 3]",
                       InputError);
}

TEST_CASE("the device 'cuda' is refused exactly where there is no GPU") {
  const std::string message = refusal([] { make_engine({"torch", "cuda"}, module_case().ansatz); });
  CHECK(message.starts_with("device 'cuda' is not available: ") == !has_gpu());
}

TEST_CASE("CUDA matches nested autograd" * doctest::test_suite("cuda")) {
  SKIP_UNLESS(has_gpu(), "there is no GPU, or this LibTorch was built without CUDA");
  compare_all({"torch", "cuda"});
  check_all_solves({"torch", "cuda"});
  compare(with_module(), {"torch", "cuda"});
}

} // namespace
} // namespace pwnn::test
