#include "form/rows/measurements.hpp"

#include "form/rows/smoothness.hpp"
#include "pwnn/method.hpp"
#include "space/engine/blocks.hpp"
#include "space/patches/modes.hpp"

#include <algorithm>
#include <cmath>

namespace pwnn {
namespace {

using Next = MeasurementWeights::Next;

/// Of a field's size, until there is a fit to read the noise from.
constexpr double first_noise = 0.05;
/// With more than one axis, a field can reach each sensor by a spike, which is cheapest where nothing diffuses.
/// So the first weight is this much lighter, and the first fit spans several sensors.
constexpr double share_in_space = 0.05;
/// In each round. The fit then moves little enough for Gauss-Newton to follow.
constexpr double weight_fall = 0.05;
/// Of the stiffness. Noise then bends the fields by the square of this, times their standard error. Under a lighter
/// weight, the scalars would rather lower the residual that the space leaves than the misfit.
constexpr double last_weight = 0.15;
/// The fit may be bent by this share of a standard error, or of its estimated error.
constexpr double harmless_bending = 0.05;
/// From this weight down, the equations rule over the whole domain.
constexpr double light_weight = 1;
/// Lighter rows would drown in the damping.
constexpr double least_weight = 1e-7;
/// Before the weight falls, a space is refined a few times while its error is above this.
constexpr double unresolved_error = 0.03;
constexpr double most_refinements = 3;
/// At first, a wave across the domain costs as much as a misfit of 0.4% of its height.
constexpr double first_smoothness = 1e-4;
constexpr double least_smoothness = 1e-8;
constexpr double longest_stride = 30;
/// Estimates of noise and smoothness that move by less than this factor have settled.
constexpr double settled_factor = 1.5;
constexpr double most_balancings = 8;
/// Sets whose noise is estimated differ in weight by this factor at most, lest one that can be met exactly takes over.
constexpr double widest_noise_ratio = 1e3;
/// By the dimension. More first patches would cost more than refinement does.
constexpr std::array<int, 3> most_halvings = {8, 5, 2};

double largest_count(const Problem& problem) {
  std::size_t count = 1;
  std::ranges::for_each(problem.data, [&](const Measurements& data) { count = std::max(count, data.values.size()); });
  return static_cast<double>(count);
}

/// A mean of the residual then costs as much as the misfit that it causes from one sensor to the next.
double first_weight(const Problem& problem) {
  const int dimension = problem.domain.frame().space;
  return weight_of_mode(0) * std::pow(largest_count(problem), 1.0 / dimension) * (dimension > 1 ? share_in_space : 1);
}

bool is_far(double a, double b) {
  return std::max(a / b, b / a) > settled_factor;
}

} // namespace

MeasurementWeights::MeasurementWeights(const Problem& problem, std::span<const double> sizes)
    : weight(first_weight(problem)), smoothness(first_smoothness) {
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

std::size_t MeasurementWeights::add_blocks(const Problem& problem, const PatchSpace& space,
                                           std::span<const double> sizes, const Random& random, Blocks& blocks) const {
  const std::size_t before = count_rows(blocks);
  add_smoothness(problem, space, weight * smoothness, blocks);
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
  return count_rows(blocks) - before;
}

double MeasurementWeights::variance(const Problem& problem, std::span<const double> sizes,
                                    const FitSigns& signs) const {
  MeasurementWeights seen = *this;
  std::ignore = seen.balance(problem, sizes, signs);
  return seen.temperature(problem, sizes);
}

bool MeasurementWeights::balance(const Problem& problem, std::span<const double> sizes, const FitSigns& signs) {
  const auto count = static_cast<double>(count_measurements(problem));
  const MeasurementWeights before = *this;
  double noisiest = 1e-12;
  for (std::size_t i = 0; i < noise.size(); ++i) {
    noisiest = std::max(noisiest, signs.misses[i] / sizes[problem.data[i].field]);
  }
  for (std::size_t i = 0; i < noise.size(); ++i) {
    const double seen = std::max(signs.misses[i], noisiest * sizes[problem.data[i].field] / widest_noise_ratio);
    noise[i] = problem.data[i].noise.value_or(0) > 0 ? noise[i]
                                                     : seen * std::sqrt(count / std::max(count - signs.freedom, 1.0));
  }
  // This maximises the evidence: the curvature costs as much as the values that it lets the fit take.
  const double wanted =
      std::sqrt(std::max(signs.freedom, 1.0) * temperature(problem, sizes)) / weight / signs.curvature;
  if (!problem.inferred_fields.empty()) {
    smoothness =
        std::max(std::clamp(wanted, smoothness / longest_stride, smoothness * longest_stride), least_smoothness);
  }
  bool has_moved = is_far(smoothness, before.smoothness);
  for (std::size_t i = 1; i < noise.size(); ++i) {
    has_moved = has_moved || is_far(noise[i] / noise[0], before.noise[i] / before.noise[0]);
  }
  if (has_moved && balancings < most_balancings) {
    ++balancings;
    return true;
  }
  smoothness = before.smoothness;
  return false;
}

Next MeasurementWeights::update(const Problem& problem, std::span<const double> sizes, const FitSigns& signs) {
  const double lightest = std::max(last_weight * signs.stiffness, least_weight);
  if (weight <= 2 * lightest ||
      (weight <= light_weight &&
       (signs.bending < harmless_bending * std::max(signs.standard_error, signs.error) || signs.is_coarse))) {
    return signs.error < unresolved_error && balance(problem, sizes, signs) ? Next::Reweigh : Next::Stay;
  }
  if (signs.error > unresolved_error && signs.is_coarse && refinements < most_refinements) {
    ++refinements;
    return Next::Refine;
  }
  refinements = 0;
  weight = std::max(weight * weight_fall, lightest);
  return Next::Reweigh;
}

std::size_t count_measurements(const Problem& problem) {
  std::size_t count = 0;
  std::ranges::for_each(problem.data, [&](const Measurements& data) { count += data.values.size(); });
  return count;
}

int halvings_for_measurements(const Problem& problem, std::size_t features) {
  const double wanted = std::ceil(std::log2(largest_count(problem) / static_cast<double>(features)));
  return std::clamp(static_cast<int>(wanted), 0, most_halvings.at(problem.domain.frame().space - 1));
}

} // namespace pwnn
