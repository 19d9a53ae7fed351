#include "solve/dense/designs.hpp"

#include <algorithm>
#include <cmath>

namespace pwnn {
namespace {

constexpr double distinct_wave = 2; // times the data's wave number: nearer ones are covered by the other designs

// Small enough for steps of milliseconds, since the winner can grow.
constexpr double parameters_per_axis = 130;
constexpr double spare_axes = 0.5;
constexpr double most_counted_axes = 7;

// Widths rise in steps that fill the processor's vectors, and by about a quarter once they are large.
constexpr int least_width = 8;
constexpr int large_width = 64;
constexpr int most_width = 1024;

// Functions of many variables that can be learnt at all are mostly sums of functions of a few.
constexpr int most_fully_coupled_axes = 4;
constexpr double few_couplings = 2;

} // namespace

std::vector<Design> designs_for(const Traits& traits) {
  const Design usual{"sine", 2, 1};
  if (traits.infers_fields) {
    return {usual}; // The least residual would go to the network that fits the noise best.
  }
  // What varies quickly along a boundary also decays quickly away from it.
  const Design shallow{"sine", 1, 2, traits.fastest_wave};
  const Design for_fronts{"tanh", 3, 0.6};
  const Design deep{"sine", 3, 0.6};
  const Design for_fine_detail{"sine", 2, 2.5};
  const Design for_own_waves{"sine", 1, 1.2, traits.intrinsic_wave};
  std::vector<Design> designs{usual, shallow, for_fronts, deep, for_fine_detail};
  if (!traits.frame.time && traits.intrinsic_wave > distinct_wave * traits.fastest_wave) {
    designs.push_back(for_own_waves);
  }
  return designs;
}

std::vector<double> first_widths(const Traits& traits, int depth,
                                 const std::function<std::size_t(const std::vector<double>& widths)>& parameters_with) {
  const double wanted =
      parameters_per_axis * std::min(traits.frame.axes() + spare_axes, most_counted_axes) * std::sqrt(traits.unknowns);
  std::vector<double> widths;
  for (int width = least_width; width <= most_width;
       width += width < large_width ? width_step : width / 4 / width_step * width_step) {
    widths.assign(depth, width);
    if (static_cast<double>(parameters_with(widths)) >= wanted) {
      break;
    }
  }
  return widths;
}

std::optional<double> couplings_for(const Traits& traits) {
  return traits.frame.axes() > most_fully_coupled_axes ? std::optional(few_couplings) : std::nullopt;
}

} // namespace pwnn
