#pragma once

#include "algebra/kernels/instruction_set.hpp"
#include "pwnn/engine.hpp"

#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>

/// Networks and blocks of odd shapes, for the tests of engines and their kernels.
namespace pwnn::fixtures {

using Values = std::vector<double>;

inline Values random_values(std::size_t count, std::uint64_t seed, double low = -1, double high = 1) {
  Random random(seed);
  Values values(count);
  for (double& value : values) {
    value = random.uniform(low, high);
  }
  return values;
}

/// The largest difference, relative to the largest expected value. NaN if there is one.
inline double mismatch(std::span<const double> found, std::span<const double> expected) {
  REQUIRE(found.size() == expected.size());
  double difference = 0;
  double size = 1e-300;
  for (std::size_t i = 0; i < found.size(); ++i) {
    if (std::isnan(found[i] - expected[i])) {
      return NAN;
    }
    difference = std::max(difference, std::abs(found[i] - expected[i]));
    size = std::max(size, std::abs(expected[i]));
  }
  return difference / size;
}

template <class Test> void on_every_instruction_set(const Test& test) {
  for (const std::string& name : instruction_sets()) {
    CAPTURE(name);
    use_instruction_set(name);
    test();
  }
  use_instruction_set("");
}

inline Network make_network(const Vector& inputs, const std::vector<Layer>& layers) {
  Network network = {inputs, 0, layers, 0, {"test"}};
  std::vector<int> widths = {static_cast<int>(inputs.size())};
  for (const Layer& layer : layers) {
    const bool affine = layer.type == Layer::Type::Affine;
    network.parameter_count += affine ? (widths[layer.input] + 1) * layer.width : 0;
    widths.push_back(affine ? layer.width : widths[layer.input]);
  }
  network.outputs = widths.back();
  return network;
}

constexpr Frame plane_and_time = {2, true};

/// Fields 0 and 1 from a residual network, field 2 from one that ignores time, and one scalar.
inline Ansatz make_ansatz(int width = 7) {
  using enum Layer::Type;
  const Expr x = coordinate(0, plane_and_time);
  const Expr y = coordinate(1, plane_and_time);
  const Expr t = coordinate(2, plane_and_time);
  const std::vector<Layer> residual = {{Affine, 0, width}, {Sine, 1, 0, 0, 1.3, 0.4},
                                       {Affine, 2, width}, {Tanh, 3, 0, 0, 0.8, 0.1},
                                       {Sum, 2, 0, 4},     {Affine, 5, 2}};
  const std::vector<Layer> plain = {{Affine, 0, 5}, {Tanh, 1}, {Affine, 2, 1}};
  return {plane_and_time,
          {make_network({cos(2 * x), sin(2 * x), x * y, t}, residual), make_network({x, 0.5 * y}, plain)},
          1,
          {2 * output(0), x * output(1) + y, exp(output(2))},
          {exp(weight(0))}};
}

inline Expr unknown(int index) {
  return field(index, plane_and_time);
}

/// Points have the frame's axes and one more column.
inline Block make_block(Form form, std::size_t groups, std::size_t keep = 0) {
  std::uint64_t seed = 5;
  Block block = {std::make_shared<const Form>(std::move(form)), {}, random_values(groups, seed, 0.5, 1.5), keep};
  for (const NodeSet& set : block.form->sets) {
    block.points.push_back({4, random_values(4 * groups * set.nodes, ++seed)});
  }
  return block;
}

inline Form collocation_form() {
  const Expr u = unknown(0);
  return {"collocation", 2, {{1, {{dt(u) - scalar(0) * laplace(u) + u * dx(u)}, {dy(unknown(1)) * column(0), 1}}}}};
}

/// Two sets whose nodes each need one flux, as in the matched rule.
inline Form matched_form() {
  const Expr u = unknown(0);
  Form form = {"matched", 2};
  for (int axis = 0; axis < 2; ++axis) {
    form.sets.push_back({2, {{unknown(2) * diff(u, axis), 0, {3, -3}}, {u * unknown(1), axis, {0.25, 0.25}}}});
  }
  return form;
}

/// One set with dense weights, as in VPINN or, with one row, a mesh rule or a constraint.
inline Form dense_form(int nodes, int rows) {
  const Expr u = unknown(0);
  const auto weights = [&](int seed) {
    return random_values(std::size_t(nodes) * rows, seed, -1.0 / nodes, 2.0 / nodes);
  };
  const Expr source = sin(coordinate(0));
  return {
      "dense", rows, {{nodes, {{dx(u), 0, weights(1)}, {source, 0, weights(2)}, {scalar(0) * u * u, 0, weights(3)}}}}};
}

/// Every shape of block, with and without top-K.
inline Blocks make_blocks() {
  Form energy = {"energy", 1, {{1, {{dot(grad(unknown(0)), grad(unknown(0)))}}}}, Form::Reduction::Summed};
  Form metric = {"metric", 1, {{1, {{dx(unknown(1))}}}}, Form::Reduction::Metric};
  return {make_block(collocation_form(), 37, 20),
          make_block(matched_form(), 0),
          make_block(metric, 3),
          make_block(matched_form(), 23, 9),
          make_block(dense_form(11, 13), 3),
          make_block(dense_form(601, 1), 1),
          make_block(energy, 5),
          make_block({"no network", 1, {{1, {{scalar(0) - coordinate(1)}}}}}, 2),
          make_block({"nothing to train", 1, {{1, {{coordinate(0)}}}}}, 1)};
}

inline Values rows_of(Engine& engine, const Blocks& blocks, const Values& parameters) {
  std::size_t count = 0;
  for (const Block& block : blocks) {
    count += block.rows();
  }
  Values rows(count, NAN);
  engine.residuals(blocks, parameters, rows);
  return rows;
}

/// The gradient, and the loss after it.
inline Values gradient_of(Engine& engine, const Blocks& blocks, const Values& parameters) {
  Values gradient(parameters.size(), NAN);
  const double loss = engine.gradient(blocks, parameters, gradient);
  gradient.push_back(loss);
  return gradient;
}

/// [parameter][row]
inline std::vector<Values> columns_of(Linearisation& linearisation, std::size_t rows, std::size_t parameters) {
  std::vector<Values> columns(parameters, Values(rows));
  for (std::size_t index = 0; index < parameters; ++index) {
    Values unit(parameters);
    unit[index] = 1;
    linearisation.multiply(unit, columns[index]);
  }
  return columns;
}

} // namespace pwnn::fixtures
