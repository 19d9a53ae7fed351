#include "space/network/features.hpp"

#include <cmath>
#include <numbers>

namespace pwnn {
namespace {

using std::numbers::pi;

} // namespace

Vector coordinate_inputs(const Domain& domain, int axes, bool wrap) {
  Vector inputs;
  for (int axis = 0; axis < axes; ++axis) {
    const Interval range = domain.bounds()[axis];
    const Expr unit = (coordinate(axis) - range.middle()) * (2 / range.length());
    if (wrap && domain.is_periodic(axis)) {
      inputs.push_back(cos(pi * unit));
      inputs.push_back(sin(pi * unit));
    } else {
      inputs.push_back(unit);
    }
  }
  return inputs;
}

std::vector<double> input_frequencies(const Domain& domain, const std::vector<double>& wave_numbers, bool wrap) {
  std::vector<double> frequencies;
  for (int axis = 0; axis < domain.frame().axes(); ++axis) {
    const double frequency = wave_numbers[axis] * domain.bounds()[axis].length() / 2;
    if (wrap && domain.is_periodic(axis)) {
      frequencies.insert(frequencies.end(), 2, frequency / pi);
    } else {
      frequencies.push_back(frequency);
    }
  }
  return frequencies;
}

Vector fourier_inputs(const Vector& inputs, int pairs, double deviation, Random random) {
  Vector features;
  for (int pair = 0; pair < pairs; ++pair) {
    Expr phase = 0;
    for (const Expr& input : inputs) {
      phase = phase + deviation * random.normal() * input;
    }
    features.push_back(cos(phase));
    features.push_back(sin(phase));
  }
  return features;
}

} // namespace pwnn
