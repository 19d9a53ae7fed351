#include "solve/dense/evidence.hpp"

#include "algebra/kernels/vectors.hpp"

#include <algorithm>
#include <cmath>

namespace pwnn {
namespace {

constexpr double first_noise = 0.05; // of a field's size: a high guess, so that the first steps do not fit the noise
constexpr double least_noise = 1e-7; // of a field's size: clean data must not get an infinite weight
constexpr double largest_move = 2;   // an estimate moves only part of the way, since the fit is still moving too
constexpr int trace_probes = 4;      // of a trace, whose error the steps average out

void approach(double& value, double target) {
  value *= std::clamp(std::sqrt(target / value), 1 / largest_move, largest_move);
}

} // namespace

Evidence::Evidence(const Setup& setup, const Ansatz& ansatz) {
  const Problem& problem = setup.problem;
  for (const Measurements& data : problem.data) {
    noise.push_back(data.noise.value_or(0) > 0 ? data.noise.value_or(0) : first_noise * setup.scales.sizes[data.field]);
  }
  const bool open =
      std::ranges::any_of(problem.conditions, [](auto& condition) { return condition.equations.empty(); });
  if (!problem.data.empty() && (open || !problem.inferred_fields.empty())) {
    decay.assign(ansatz.networks.size(), 1.0);
  }
}

std::vector<double> Evidence::prior(const Ansatz& ansatz, double temperature) const {
  std::vector<double> weights;
  for (std::size_t i = 0; i < decay.size(); ++i) {
    weights.insert(weights.end(), ansatz.networks[i].parameter_count, decay[i] * temperature);
  }
  weights.resize(decay.empty() ? 0 : ansatz.parameter_count());
  return weights;
}

void Evidence::update(const Setup& setup, const Ansatz& ansatz, std::span<const double> parameters,
                      Linearisation& system, double damping, double temperature, std::span<const double> data_rows,
                      std::size_t all_rows, Random random) {
  std::vector<double> inverse(parameters.size());
  if (!decay.empty()) {
    system.inverse_diagonal(inverse);
  }
  for (std::size_t i = 0, first = 0; i < decay.size(); first += ansatz.networks[i++].parameter_count) {
    const std::size_t count = ansatz.networks[i].parameter_count;
    const double trace = std::reduce(&inverse[first], &inverse[first] + count);
    const double determined = static_cast<double>(count) - (decay[i] * temperature + damping) * trace;
    const std::span own = parameters.subspan(first, count);
    approach(decay[i], std::max(determined, 1.0) / inner(own, own));
  }
  std::size_t first = all_rows - data_rows.size();
  for (std::size_t set = 0; set < noise.size(); ++set) {
    const Measurements& data = setup.problem.data[set];
    const std::span own = data_rows.first(data.values.size());
    if (!data.noise) {
      // The degrees of freedom that the fit spends on this set: the trace of its hat matrix, by random probes.
      double spent = 0;
      for (int probe = 0; probe < trace_probes; ++probe) {
        std::vector<double> signs(all_rows);
        std::generate_n(&signs[first], own.size(), [&] { return random.below(2) == 0 ? -1.0 : 1.0; });
        std::vector<double> fitted(all_rows);
        system.solve(signs, {}, inverse);
        system.multiply(inverse, fitted);
        spent += inner(signs, fitted) / trace_probes;
      }
      const double freedom = std::max(static_cast<double>(own.size()) - spent, 1.0);
      const double seen = noise[set] * std::sqrt(inner(own, own) / temperature / freedom);
      approach(noise[set], std::max(seen, least_noise * setup.scales.sizes[data.field]));
    }
    first += own.size();
    data_rows = data_rows.subspan(own.size());
  }
}

} // namespace pwnn
