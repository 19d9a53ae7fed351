#include "algebra/kernels/vectors.hpp"
#include "pwnn/method.hpp"
#include "solve/optimise/optimiser.hpp"
#include "space/engine/blocks.hpp"
#include "space/engine/patch_engine.hpp"
#include "support/trees.hpp"

#include <doctest/doctest.h>

#include <cmath>

using namespace pwnn;

namespace {

const Frame plane{2};

std::vector<double> draw(std::size_t count, Random& random, double low = -1, double high = 1) {
  std::vector<double> values(count);
  std::ranges::generate(values, [&] { return random.uniform(low, high); });
  return values;
}

/// Four cells of different degrees on the unit square, with two fields and one scalar.
Ansatz four_cells() {
  PatchTree tree{.outputs = 2};
  int degree = 2;
  test::grow(
      tree, {{0, 1}, {0, 1}}, [](const auto& box) { return box[0].length() + box[1].length() > 1; },
      [&](const auto& box) {
        return std::vector<PatchCell>{{box, ++degree, {1, 0}}};
      });
  return {plane, {}, 1, {2 + 3 * output(0), output(1)}, {exp(weight(0))}, std::make_shared<PatchTree>(tree)};
}

/// Nonlinear rows wherever their points lie, the same in one cell with emphasis, a tie, and a row across all cells.
Blocks all_kinds(Random& random) {
  const Expr u = field(0, plane);
  const Expr v = field(1, plane);
  const auto form = pointwise_form("equations", {scalar(0) * diff(diff(u, 0), 1) + u * v, sin(v) + diff(u, 1)});
  const auto points = [&](std::size_t count) { return Points{2, draw(2 * count, random, 0, 1)}; };
  const NodeSet one_side{3, {{u * diff(v, 0), 0, draw(6, random)}}};
  const NodeSet other_side{3, {{scalar(0) * u, 0, draw(6, random)}}};
  const NodeSet share{3, {{u * u, 0, draw(3, random)}}};
  return {{form, {points(20)}, draw(20, random)},
          {form, {points(9)}, draw(9, random), 0, {1}, draw(18, random)},
          {std::make_shared<Form>(Form{"tie", 2, {one_side, other_side}}), {points(3), points(3)}, {2}, 0, {0, 2}},
          {std::make_shared<Form>(Form{"constraint", 1, {share, share, share, share}}),
           {points(3), points(3), points(3), points(3)},
           {0.5},
           0,
           {0, 1, 2, 3}}};
}

double length_of(const std::vector<double>& values) {
  return std::sqrt(inner(values, values));
}

} // namespace

TEST_CASE("on patches, the Jacobian and the pull-back agree with difference quotients") {
  Random random(4);
  PatchEngine engine(four_cells(), std::make_shared<PatchEngine::Resources>(2));
  const Blocks blocks = all_kinds(random);
  const std::vector<double> parameters = draw(engine.ansatz().parameter_count(), random, -0.2, 0.2);
  std::vector<double> rows(count_rows(blocks));
  TreeLinearisation& system = engine.linearise(blocks, parameters, rows);
  CHECK(length_of(plus(rows, -1, rows_of(engine, blocks, parameters))) < 1e-13 * length_of(rows));

  const std::vector<double> factors = draw(rows.size(), random);
  const std::vector<double> pulled = engine.pull_back(blocks, parameters, factors);
  for (std::size_t j = 0; j < parameters.size(); ++j) {
    CAPTURE(j);
    std::vector<double> unit(parameters.size());
    unit[j] = 1;
    const std::vector<double> difference = plus(rows_of(engine, blocks, plus(parameters, 1e-5, unit)), -1,
                                                rows_of(engine, blocks, plus(parameters, -1e-5, unit)));
    std::vector<double> column(rows.size());
    system.multiply(unit, column);
    CHECK(length_of(plus(column, -1 / 2e-5, difference)) < 1e-6 * length_of(column));
    CHECK(std::abs(pulled[j] - inner(factors, column)) < 1e-12 * length_of(column));
  }
}

TEST_CASE("emphasis mixes each row with the same row of the other groups") {
  Random random(5);
  PatchEngine engine(four_cells(), std::make_shared<PatchEngine::Resources>(1));
  const std::vector<double> parameters = draw(engine.ansatz().parameter_count(), random);
  Block block{pointwise_form("values", {field(0), field(1)}), {{2, {0.1, 0.2, 0.3, 0.1}}}, {1, 2}, 0, {0}};
  const std::vector<double> plain = rows_of(engine, {block}, parameters);
  block.emphasis = {1, 2};
  const std::vector<double> mixed = rows_of(engine, {block}, parameters);
  for (const int row : {0, 1}) {
    CHECK(mixed[row] == doctest::Approx(2 * plain[row] + 2 * plain[2 + row]));
    CHECK(mixed[2 + row] == doctest::Approx(2 * plain[row] + 5 * plain[2 + row]));
  }
}
