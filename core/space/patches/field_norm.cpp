#include "space/patches/field_norm.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace pwnn {
namespace {

/// A field is taken to vary by at least this share of what the most lively one suggests for it.
constexpr double least_share = 1e-2;
/// Below this share of that again it vanishes, and has no size of its own to be compared with.
constexpr double vanishing_share = 1e-2;
/// Above this share of its own guessed size a field counts, even if another's guess was far too low.
constexpr double most_vanishing = 0.1;
/// All fields may be constant.
constexpr double least_variation = 1e-8;

std::vector<double> column_sums(const Points& values) {
  std::vector<double> sums(values.columns);
  for (std::size_t i = 0; i < values.values.size(); ++i) {
    sums[i % sums.size()] += values.values[i];
  }
  return sums;
}

} // namespace

FieldNorm::FieldNorm(const PatchSpace& space, std::span<const double> parameters, std::span<const double> offsets,
                     std::span<const double> units, Fields fields)
    : space_(space) {
  const std::vector<double> means = space.means(parameters);
  std::vector<double> spreads = column_sums(space.squares(parameters));
  std::ranges::transform(spreads, means, spreads.begin(),
                         [](double square, double mean) { return std::sqrt(std::max(square - mean * mean, 0.0)); });
  const double least = least_share * std::max(std::ranges::max(spreads), least_variation);
  for (std::size_t field = 0; field < means.size(); ++field) {
    const double norm = std::hypot(spreads[field], means[field] + offsets[field] / units[field]);
    const bool vanishes = norm < std::min(vanishing_share * least, most_vanishing);
    const double floor = vanishes ? least : std::min(least, norm / vanishing_share);
    weights_.push_back(std::pow(vanishes ? least : norm, -2));
    sizes_.push_back(units[field] * std::exp2(std::round(std::log2(std::max(spreads[field], floor)))));
  }
  if (fields == Fields::Together) {
    weights_.assign(weights_.size(), std::ranges::min(weights_));
  }
}

double FieldNorm::of(std::span<const double> change) const {
  std::vector<double> squares = column_sums(space_.squares(change));
  std::ranges::transform(squares, weights_, squares.begin(), std::multiplies<>());
  return std::isfinite(std::reduce(squares.begin(), squares.end())) ? std::sqrt(std::ranges::max(squares)) : HUGE_VAL;
}

std::vector<double> FieldNorm::by_patch(std::span<const double> change) const {
  const Points squares = space_.squares(change);
  std::vector<double> sizes(squares.size());
  for (std::size_t patch = 0; patch < sizes.size(); ++patch) {
    const std::vector<double>& volumes = space_.patch(patch).check.volume.weights;
    const double share = std::reduce(volumes.begin(), volumes.end()) / space_.mesh.geometry().domain.volume();
    for (std::size_t field = 0; field < weights_.size(); ++field) {
      sizes[patch] = std::max(sizes[patch], std::sqrt(weights_[field] * squares[patch][field] / share));
    }
  }
  return sizes;
}

std::vector<double> FieldNorm::inverse_sizes() const {
  std::vector<double> roots = weights_;
  std::ranges::for_each(roots, [](double& weight) { weight = std::sqrt(weight); });
  return roots;
}

std::vector<double> FieldNorm::pull(std::span<const double> change) const {
  return space_.mass_times(change, weights_);
}

} // namespace pwnn
