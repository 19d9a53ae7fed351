#include "space/features.hpp"

#include <cmath>
#include <numbers>

namespace pwnn {
namespace {

constexpr double pi = std::numbers::pi;

/// How far a ray from a point on the boundary runs before it meets the domain again, up to `size`.
double free_path(const Domain& domain, double x, double y, double direction, double size) {
  std::vector<double> point(domain.frame().axes());
  constexpr int samples = 2000;
  for (int i = 1; i < samples; ++i) {
    point[0] = x + size * i / samples * std::cos(direction);
    point[1] = y + size * i / samples * std::sin(direction);
    if (domain.clearance(point.data()) > 0) {
      return size * (i - 1) / samples;
    }
  }
  return size;
}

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

Vector singular_inputs(const Problem& problem) {
  const Domain& domain = problem.domain;
  const std::vector<ReentrantCorner> corners = domain.reentrant_corners();
  constexpr std::size_t most_corners = 24; // More are a jagged outline, and would swamp the other inputs.
  if (corners.empty() || corners.size() > most_corners) {
    return {};
  }
  const double size = std::hypot(domain.bounds()[0].length(), domain.bounds()[1].length());
  Vector features;
  for (const ReentrantCorner& corner : corners) {
    // θ counts from the inner bisector, so that its jump lies outside. A hole's far side needs a cut-off.
    const double bisector = corner.first_edge + corner.angle / 2;
    const double reach = free_path(domain, corner.x, corner.y, bisector + pi, size);
    if (reach == 0) {
      continue;
    }
    const Expr x = (coordinate(0) - corner.x) / size;
    const Expr y = (coordinate(1) - corner.y) / size;
    const Expr along = std::cos(bisector) * x + std::sin(bisector) * y + 1e-30;
    const Expr across = std::cos(bisector) * y - std::sin(bisector) * x;
    const Expr square = along * along + across * across;
    const double exponent = pi / corner.angle;
    const Expr angle = exponent * atan2(across, along);
    Expr radial = 2 * pow(square, exponent / 2);
    if (reach < size) {
      const double ratio = size / reach;
      radial = std::pow(ratio, exponent) * radial * pow(max(1 - ratio * ratio * square, 0), 6);
    }
    features.push_back(radial * cos(angle));
    features.push_back(radial * sin(angle));
  }
  return features;
}

} // namespace pwnn
