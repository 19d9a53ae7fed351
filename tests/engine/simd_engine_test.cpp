#include "engine/fixtures.hpp"

#include "pwnn/error.hpp"
#include "space/engine/projection.hpp"

#include <numeric>

using namespace pwnn;
using namespace pwnn::fixtures;
using Gram = Linearisation::Gram;

namespace {

/// A network written out as expressions, so that the symbolic calculus gives its derivatives.
Vector written_out(const Network& network, const double* parameters) {
  std::vector<Vector> values = {network.inputs};
  for (const Layer& layer : network.layers) {
    const Vector in = values[layer.input];
    Vector out = layer.type == Layer::Type::Sum ? in + values[layer.other] : in;
    if (layer.type == Layer::Type::Affine) {
      out.clear();
      for (int i = 0; i < layer.width; ++i, parameters += in.size()) {
        out.push_back(dot(Vector(parameters, parameters + in.size()), in));
      }
      out = out + Vector(parameters, parameters + layer.width);
      parameters += layer.width;
    }
    for (std::size_t i = 0; layer.type != Layer::Type::Affine && layer.type != Layer::Type::Sum && i < in.size(); ++i) {
      const Expr argument = layer.scale * in[i] + layer.shift;
      out[i] = layer.type == Layer::Type::Sine ? sin(argument) : tanh(argument);
    }
    values.push_back(out);
  }
  return values.back();
}

Values expected_rows(const Ansatz& ansatz, const Blocks& blocks, const Values& parameters) {
  Vector outputs;
  const double* next = parameters.data();
  for (const Network& network : ansatz.networks) {
    const Vector own = written_out(network, next);
    outputs.insert(outputs.end(), own.begin(), own.end());
    next += network.parameter_count;
  }
  const auto resolve = [&](Vector expressions) {
    for (Expr& e : expressions) {
      e = substitute(e, [&](const Expr& leaf) -> std::optional<Expr> {
        return leaf.op() == Op::Output ? outputs[leaf.index()] : leaf.op() == Op::Weight ? next[leaf.index()] : leaf;
      });
    }
    return expressions;
  };
  Values all;
  for (const Block& block : blocks) {
    Values rows(block.rows());
    for (std::size_t index = 0; index < block.points.size(); ++index) {
      const std::size_t nodes = block.form->sets[index].nodes;
      for (const Integrand& integrand : block.form->sets[index].integrands) {
        const Expr value = substitute_fields(integrand.value, resolve(ansatz.fields), resolve(ansatz.scalars));
        const Points values = evaluate({value}, block.points[index], ansatz.frame.axes());
        for (std::size_t group = 0; group < block.groups(); ++group) {
          for (std::size_t i = 0; i < integrand.weights.size(); ++i) {
            rows[group * block.form->rows + integrand.first_row + i / nodes] +=
                block.weights[group] * integrand.weights[i] * values.values[group * nodes + i % nodes];
          }
        }
      }
    }
    all.insert(all.end(), rows.begin(), rows.end());
  }
  return all;
}

/// The gradient and the loss by their definition, with top-K by sorting.
Values expected_gradient(const Blocks& blocks, const Values& rows, const std::vector<Values>& columns) {
  Values result(columns.size() + 1);
  std::size_t first = 0;
  for (const Block& block : blocks) {
    const std::size_t height = block.form->rows;
    std::vector<std::pair<double, std::size_t>> ranking;
    for (std::size_t group = 0; group < block.groups(); ++group, first += height) {
      ranking.emplace_back(-std::inner_product(&rows[first], &rows[first] + height, &rows[first], 0.0), first);
    }
    std::sort(ranking.begin(), ranking.end());
    ranking.resize(block.keep > 0 ? std::min(block.keep, ranking.size()) : ranking.size());
    const bool squared = block.form->reduction == Form::Reduction::Squared;
    for (const auto& [score, start] : ranking) {
      for (std::size_t row = start; block.form->reduction != Form::Reduction::Metric && row < start + height; ++row) {
        result.back() += squared ? rows[row] * rows[row] : rows[row];
        for (std::size_t index = 0; index < columns.size(); ++index) {
          result[index] += (squared ? 2 * rows[row] : 1) * columns[index][row];
        }
      }
    }
  }
  return result;
}

Values directional_difference(Engine& engine, const Blocks& blocks, const Values& parameters, const Values& direction) {
  constexpr double step = 1e-4;
  Values result;
  for (const auto& [offset, weight] : {std::pair(1, 8), {-1, -8}, {2, -1}, {-2, 1}}) {
    Values moved = parameters;
    for (std::size_t i = 0; i < moved.size(); ++i) {
      moved[i] += offset * step * direction[i];
    }
    const Values rows = rows_of(engine, blocks, moved);
    result.resize(rows.size());
    for (std::size_t i = 0; i < rows.size(); ++i) {
      result[i] += weight * rows[i] / (12 * step);
    }
  }
  return result;
}

/// Rows against the symbolic calculus, the Jacobian against differences of rows, the gradient against the Jacobian.
void check_engine(const Ansatz& ansatz, const Blocks& blocks, std::initializer_list<int> thread_counts = {1, 3}) {
  const Values parameters = random_values(ansatz.parameter_count(), 1, -0.6, 0.6);
  const Values expected = expected_rows(ansatz, blocks, parameters);
  const Values direction = random_values(parameters.size(), 2);
  const Values slope = directional_difference(*make_engine({}, ansatz), blocks, parameters, direction);
  on_every_instruction_set([&] {
    for (const int threads : thread_counts) {
      for (const bool single : {false, true}) {
        CAPTURE(threads);
        CAPTURE(single);
        const double tolerance = single ? 3e-5 : 1e-12;
        const auto engine = make_engine({.threads = threads, .single_precision = single}, ansatz);
        CHECK(mismatch(rows_of(*engine, blocks, parameters), expected) < tolerance);
        Values rows(expected.size(), NAN);
        Linearisation& linearisation = engine->linearise(blocks, parameters, rows, Gram::Smaller);
        CHECK(mismatch(rows, expected) < tolerance);
        const auto columns = columns_of(linearisation, rows.size(), parameters.size());
        linearisation.multiply(direction, rows);
        CHECK(mismatch(rows, slope) < std::max(tolerance, 1e-9));
        CHECK(mismatch(gradient_of(*engine, blocks, parameters), expected_gradient(blocks, expected, columns)) <
              tolerance);
      }
    }
  });
}

Ansatz single_network(const std::vector<Layer>& layers) {
  return {plane_and_time, {make_network({coordinate(0), coordinate(1), coordinate(2)}, layers)}, 0, {output(0)}};
}

Block pointwise(const Vector& expressions, std::size_t points) {
  Form form = {"pointwise", static_cast<int>(expressions.size()), {{}}};
  for (int row = 0; row < form.rows; ++row) {
    form.sets[0].integrands.push_back({expressions[row], row});
  }
  return make_block(form, points);
}

} // namespace

TEST_CASE("every shape of block gives the right rows, Jacobian and gradient") {
  for (const int width : {1, 7, 17}) {
    CAPTURE(width);
    check_engine(make_ansatz(width), make_blocks());
  }
}

TEST_CASE("mixed derivatives to fourth order") {
  const Expr u = unknown(0);
  check_engine(make_ansatz(5), {pointwise({laplace(laplace(u)), dx(dy(dt(u))) * dx(dx(dx(unknown(1))))}, 9),
                                pointwise({dt(dt(u)) - laplace(u), dx(dy(unknown(2))) + dt(unknown(2))}, 6)});
}

TEST_CASE("a weak form takes one directional derivative where that is enough") {
  const Expr u = unknown(0);
  const auto check = [](const Vector& flux, std::size_t channels) {
    for (const int nodes : {5, 301}) {
      Form form = {"weak", 1, {{nodes, {{sin(unknown(0)), 0, random_values(nodes, 1)}}}}};
      for (const Expr& component : flux) {
        form.sets[0].integrands.push_back({component, 0, random_values(nodes, form.sets[0].integrands.size() + 1)});
      }
      CHECK(project(make_ansatz(), form.sets[0]).plan.networks[0].channels.size() == channels);
      check_engine(make_ansatz(), {make_block(form, 5, 3)}, {2});
    }
  };
  check(unknown(2) * grad(u), 2);
  check(grad(unknown(1)), 2);
  check({u * dx(u), u * dt(u) + u, u * dy(u) + u * dx(u)}, 2);
  check({dx(u), 2 * dy(u)}, 3);
  check({dx(u), dy(unknown(1))}, 3);
  check(dx(u) * grad(u), 3);
  check({dx(u), dy(u) + (dx(u) > 0)}, 3);
}

TEST_CASE("layers may form any graph") {
  using enum Layer::Type;
  const std::vector<std::vector<Layer>> graphs = {
      {{Affine, 0, 1}},
      {{Affine, 0, 64}, {Sine, 1}, {Affine, 2, 1}, {Tanh, 3}},
      {{Affine, 0, 6}, {Sine, 1, 0, 0, 2, 2}, {Affine, 2, 6}, {Tanh, 3}, {Sum, 4, 0, 2}, {Sine, 5}, {Affine, 6, 1}},
      {{Affine, 0, 5}, {Affine, 1, 5}, {Sine, 2}, {Tanh, 3}, {Sum, 1, 0, 4}, {Affine, 5, 1}},
      {{Affine, 0, 5}, {Tanh, 1}, {Sine, 1}, {Sum, 2, 0, 3}, {Sum, 4, 0, 1}, {Sum, 5, 0, 5}, {Affine, 6, 1}},
      {{Sine, 0},
       {Affine, 0, 3},
       {Affine, 2, 9},
       {Sum, 1, 0, 2},
       {Sum, 0, 0, 4},
       {Tanh, 5},
       {Sum, 6, 0, 5},
       {Affine, 7, 1}},
  };
  for (const auto& layers : graphs) {
    CAPTURE(layers.size());
    Block block = pointwise({laplace(unknown(0)) + unknown(0) * dt(unknown(0))}, 11);
    block.keep = 5;
    check_engine(single_network(layers), {block}, {1});
  }
}

TEST_CASE("a group too large to store is swept twice") {
  check_engine(make_ansatz(3), {make_block(dense_form(2000, 2), 2, 1)}, {2});
  const Ansatz ansatz = make_ansatz(40);
  const Blocks blocks = {make_block(dense_form(20'000, 1), 1)};
  const Values parameters = random_values(ansatz.parameter_count(), 1, -0.3, 0.3);
  const auto engine = make_engine({}, ansatz);
  Values rows(1);
  const auto columns = columns_of(engine->linearise(blocks, parameters, rows, Gram::Smaller), 1, parameters.size());
  CHECK(mismatch(gradient_of(*engine, blocks, parameters), expected_gradient(blocks, rows, columns)) < 1e-12);
}

TEST_CASE("top-K is exact however the scores are ordered") {
  const Ansatz ansatz = make_ansatz(3);
  for (const double growth : {0.99, 1.0, 1.01}) {
    Block block = make_block(collocation_form(), 700, 250);
    for (std::size_t group = 0; group < block.groups(); ++group) {
      block.weights[group] = std::pow(growth, group);
    }
    check_engine(ansatz, {block}, {2});
  }
}

TEST_CASE("top-K breaks ties by index, and keeps a NaN") {
  // Every row is 1, and its derivative by the weight is the point's x.
  const Ansatz ansatz = {plane_and_time, {}, 1, {}, {weight(0)}};
  Block block = pointwise({1 + scalar(0) * coordinate(0)}, 600);
  std::fill(block.weights.begin(), block.weights.end(), 1);
  block.keep = 3;
  const Points& points = block.points[0];
  const auto engine = make_engine({.threads = 2}, ansatz);
  CHECK(mismatch(gradient_of(*engine, {block}, {0}), Values{2 * (points[0][0] + points[1][0] + points[2][0]), 3}) <
        1e-12);
  block.points[0][400][0] = NAN;
  CHECK(std::isnan(gradient_of(*engine, {block}, {0}).back()));
}

TEST_CASE("equal calls give equal bits, whatever came before") {
  const Ansatz ansatz = make_ansatz();
  const Values parameters = random_values(ansatz.parameter_count(), 1);
  for (const bool single : {false, true}) {
    const EngineSettings settings = {.threads = 3, .single_precision = single};
    const Values first = gradient_of(*make_engine(settings, ansatz), make_blocks(), parameters);
    const auto engine = make_engine(settings, ansatz);
    for (int repeat = 0; repeat < 5; ++repeat) {
      gradient_of(*engine, {make_block(matched_form(), 100 + repeat, 7)}, Values(parameters.size(), NAN));
      CHECK(gradient_of(*engine, make_blocks(), parameters) == first);
    }
  }
}

TEST_CASE("a form that only the engine holds is released") {
  const Ansatz ansatz = make_ansatz();
  const Values parameters(ansatz.parameter_count());
  const auto engine = make_engine({}, ansatz);
  Blocks blocks = {make_block(matched_form(), 2)};
  const std::weak_ptr<const Form> form = blocks[0].form;
  rows_of(*engine, blocks, parameters);
  blocks.clear();
  CHECK(gradient_of(*engine, blocks, parameters) == Values(parameters.size() + 1));
  CHECK(form.expired());
}

TEST_CASE("arguments that do not fit are refused") {
  using doctest::Contains;
  Ansatz ansatz = make_ansatz();
  const Values parameters(ansatz.parameter_count());
  const auto engine = make_engine({}, ansatz);
  Blocks blocks = {make_block(collocation_form(), 2)};
  CHECK_THROWS_WITH(rows_of(*engine, blocks, {1}), Contains("the parameters must have"));
  blocks[0].points[0] = {3, Values(6)};
  CHECK_THROWS_WITH(rows_of(*engine, blocks, parameters), Contains("'collocation' reads a column"));
  blocks[0].weights.push_back(1);
  CHECK_THROWS_WITH(rows_of(*engine, blocks, parameters), Contains("'collocation' needs groups × nodes points"));
  ansatz.networks[1].layers[1].input = 2;
  CHECK_THROWS_WITH_AS(make_engine({}, ansatz), Contains("read a value before it is computed"), InputError);
  ansatz.networks[0].parameter_count += 1;
  CHECK_THROWS_WITH_AS(make_engine({}, ansatz), Contains("another number of parameters"), InputError);
}
