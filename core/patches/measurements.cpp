#include "patches/measurements.hpp"

#include "course/misfit.hpp"
#include "patches/modes.hpp"
#include "pwnn/method.hpp"

#include <algorithm>
#include <cmath>

namespace pwnn {
namespace {

/// Of a field's size, until there is a fit to read the noise from.
constexpr double first_noise = 0.05;
/// In each round. The fit then moves little enough for Gauss-Newton to follow.
constexpr double weight_fall = 0.03;
/// Of the stiffness. Noise then bends the fields by the square of this, times its own size.
constexpr double last_weight = 0.01;
/// Lighter rows would drown in the damping.
constexpr double least_weight = 1e-7;

} // namespace

MeasurementWeights::MeasurementWeights(const Problem& problem, std::span<const double> sizes)
    : weight(weight_of_mode(0)) {
  for (const Measurements& data : problem.data) {
    noise.push_back(data.noise.value_or(0) > 0 ? data.noise.value_or(0) : first_noise * sizes[data.field]);
  }
}

double MeasurementWeights::temperature(const Problem& problem, std::span<const double> sizes) const {
  double information = 0;
  for (std::size_t i = 0; i < problem.data.size(); ++i) {
    const Measurements& data = problem.data[i];
    information += static_cast<double>(data.values.size()) * std::pow(sizes[data.field] / noise[i], 2);
  }
  return weight * weight / information;
}

void MeasurementWeights::add_blocks(const Problem& problem, std::span<const double> sizes, const Random& random,
                                    Blocks& blocks) const {
  for (std::size_t i = 0; i < problem.data.size(); ++i) {
    const Measurements& data = problem.data[i];
    Points points{data.points.columns + 1};
    Random own = random.stream(i);
    for (std::size_t k = 0; k < data.values.size(); ++k) {
      points.values.insert(points.values.end(), data.points[k], data.points[k + 1]);
      points.values.push_back(data.values[k] + (data.redraw_noise ? data.noise.value_or(0) * own.normal() : 0));
    }
    blocks.push_back({pointwise_form(data.name, {field(data.field) - column(0)}),
                      {std::move(points)},
                      std::vector<double>(data.values.size(), std::sqrt(temperature(problem, sizes)) / noise[i])});
  }
}

bool MeasurementWeights::update(const Problem& problem, std::span<const double> sizes, Engine& engine,
                                std::span<const double> parameters, double stiffness) {
  for (std::size_t i = 0; i < problem.data.size(); ++i) {
    const Measurements& data = problem.data[i];
    const auto count = static_cast<double>(data.values.size());
    const double freedom = std::max(count - static_cast<double>(problem.inferred_scalars.size()), 1.0);
    const double seen = miss_of(data, engine, parameters) * std::sqrt(count / freedom);
    noise[i] = data.noise.value_or(0) > 0 ? noise[i] : std::max(seen, 1e-12 * sizes[data.field]);
  }
  const double wanted = std::max(last_weight * stiffness, least_weight);
  if (problem.data.empty() || weight <= 2 * wanted) {
    return false;
  }
  weight = std::max(weight * weight_fall, wanted);
  return true;
}

std::size_t count_measurements(const Problem& problem) {
  std::size_t count = 0;
  std::ranges::for_each(problem.data, [&](const Measurements& data) { count += data.values.size(); });
  return count;
}

} // namespace pwnn
