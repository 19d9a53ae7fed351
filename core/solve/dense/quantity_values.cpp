#include "solve/dense/quantity_values.hpp"

#include "algebra/kernels/vectors.hpp"
#include "solve/dense/integrator.hpp"

namespace pwnn {
namespace {

// Nodes for each term. Where a shape has no rule of high order, the error falls little faster than their root.
constexpr std::size_t fine_nodes = 65536;
constexpr std::size_t coarse_nodes = 16384;

} // namespace

std::vector<QuantityValue> quantity_values(const Training& training, const std::optional<Tangent>& tangent,
                                           double field_error, const Random& random) {
  const Problem& problem = training.setup().problem;
  if (problem.quantities.empty()) {
    return {};
  }
  const auto& [ansatz, parameters] = training.trial();
  Engine& engine = training.engine();
  const Quantities fine(problem, domain_integrator(problem.domain, fine_nodes, random.stream(fine_nodes)));
  const Quantities coarse(problem, domain_integrator(problem.domain, coarse_nodes, random.stream(coarse_nodes)));
  const std::vector<double> values = fine.values(engine, ansatz, parameters);
  const std::vector<double> rough = coarse.values(engine, ansatz, parameters);
  const std::vector<double> step = tangent ? tangent->step() : std::vector<double>{};
  // The step shows only the part of the error that is within the network's reach.
  const double correction = tangent ? tangent->correction() : 0;
  std::vector<QuantityValue> quantities;
  for (std::size_t i = 0; i < values.size(); ++i) {
    double error = std::abs(values[i] - rough[i]);
    if (correction > 0) {
      const std::vector<double> gradient = coarse.gradient(i, engine, ansatz, parameters);
      error += std::abs(inner(gradient, step)) * std::max(field_error / correction, 1.0);
      error += problem.data.empty() ? 0 : tangent->deviation(gradient);
    } else {
      error += field_error * coarse.size(i, engine, ansatz, parameters);
    }
    quantities.push_back({problem.quantities[i].name, values[i], error});
  }
  return quantities;
}

} // namespace pwnn
