// One whole iteration of Gauss-Newton.
#include "matrices.hpp"

namespace pwnn::bench {
namespace {

/// Three hidden layers on the plane.
Ansatz perceptron(int width) {
  const Frame frame = {2};
  Network network = {{coordinate(0, frame), coordinate(1, frame)}};
  for (int layer = 0; layer < 3; ++layer) {
    network.layers.push_back({Layer::Type::Affine, 2 * layer, width});
    network.layers.push_back({Layer::Type::Sine, 2 * layer + 1});
  }
  network.layers.push_back({Layer::Type::Affine, 6, 1});
  network.parameter_count = (2 * width + 6) * width + 1;
  return {frame, {network}, 0, {output(0)}};
}

/// Poisson's equation under the matched rule.
Block particles(const Frame& frame, std::size_t count) {
  Form form = {"particles"};
  for (int axis = 0; axis < frame.space; ++axis) {
    form.sets.push_back({2, {{diff(field(0, frame), axis), 0, {1, -1}}, {sin(coordinate(axis)), 0, {0.25, 0.25}}}});
  }
  const Points nodes = {frame.space, random_values(2 * count * frame.space)};
  return {std::make_shared<const Form>(form), {nodes, nodes}, std::vector<double>(count, 1)};
}

} // namespace

void measure_newton(const Request& request) {
  for (const auto& [width, count] : {std::pair(12, 900), {24, 2800}, {32, 1000}}) {
    const Ansatz ansatz = perceptron(width);
    const Blocks blocks = {particles(ansatz.frame, count)};
    const std::vector<double> parameters = random_values(ansatz.parameter_count());
    const auto engine = make_engine(request.engine("simd"), ansatz);
    std::vector<double> rows(count);
    std::vector<double> step(parameters.size());
    Linearisation* system = nullptr;
    const double linearise =
        request.time([&] { system = &engine->linearise(blocks, parameters, rows, Linearisation::Gram::Smaller); });
    const double factor = request.time([&] { system->factor(1e-6 * system->squared_norm(), {}); });
    const double solve = request.time([&] { system->solve(rows, {}, step); });
    const double residuals = request.time([&] { engine->residuals(blocks, parameters, rows); });
    const Shape shape = {std::max(rows.size(), step.size()), std::min(rows.size(), step.size())};
    Record("newton")
        .add("rows", count)
        .add("parameters", static_cast<double>(step.size()))
        .add_rate(linearise + factor + solve + residuals, shape.gram_operations() + shape.factor_operations(),
                  request.peak)
        .add("linearise", linearise)
        .add("factor", factor)
        .add("solve", solve)
        .add("residuals", residuals)
        .print();
  }
}

} // namespace pwnn::bench
