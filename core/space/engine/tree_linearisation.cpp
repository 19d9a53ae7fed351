#include "space/engine/tree_linearisation.hpp"

#include <algorithm>
#include <cmath>

namespace pwnn {
namespace {

/// A solve with R alone magnifies rounding by the inverse square of this, which then just does no harm.
constexpr double damping_share = 1e-8;
/// The smooth motions of many cells are weak too, but they are true, and consist of the first few features.
constexpr int smooth_degree = 3;
constexpr double smooth_damping_share = 1e-11;

} // namespace

TreeLinearisation::TreeLinearisation(TreeMatrix jacobian, std::span<const int> degrees, ThreadPool& pool,
                                     std::span<const char> spare, TreeFactors::Way way)
    : jacobian_(std::move(jacobian)), merged_(jacobian_.is_dense() ? std::optional(jacobian_.merged()) : std::nullopt),
      pool_(pool), least_damping_(jacobian_.column_squares(pool)), factors_(to_factor(), spare), way_(way) {
  for (std::size_t j = 0; j < least_damping_.size(); ++j) {
    const double square = least_damping_[j];
    squared_norm_ += square;
    least_damping_[j] =
        square == 0 ? 1 : std::sqrt(square) * (degrees[j] > smooth_degree ? damping_share : smooth_damping_share);
  }
}

void TreeLinearisation::multiply(std::span<const double> step, std::span<double> rows) {
  std::ranges::copy(jacobian_.times(step, pool_), rows.begin());
}

double TreeLinearisation::squared_norm() {
  return squared_norm_;
}

bool TreeLinearisation::factor(double damping, std::span<const double> prior) {
  damping_ = least_damping_;
  for (std::size_t j = 0; j < damping_.size(); ++j) {
    damping_[j] = std::sqrt(damping_[j] * damping_[j] + damping + (prior.empty() ? 0 : prior[j]));
  }
  return factors_.factor(to_factor(), damping_, pool_, way_);
}

void TreeLinearisation::solve(std::span<const double> rows, std::span<const double> extra, std::span<double> step) {
  solve_with_gain(rows, extra, step);
}

double TreeLinearisation::solve_with_gain(std::span<const double> rows, std::span<const double> extra,
                                          std::span<double> step) {
  std::vector<double> right = jacobian_.transposed_times(rows, pool_);
  std::ranges::transform(extra, right, right.begin(), std::plus<>());
  std::ranges::copy(right, step.begin());
  factors_.solve(step, pool_);
  double gain = 0;
  for (std::size_t j = 0; j < step.size(); ++j) {
    gain += step[j] * (right[j] - damping_[j] * damping_[j] * step[j]);
  }
  return std::abs(gain);
}

void TreeLinearisation::inverse_diagonal(std::span<double> diagonal) {
  for (std::size_t j = 0; j < diagonal.size(); ++j) {
    std::vector<double> unit(diagonal.size());
    unit[j] = 1;
    factors_.solve(unit, pool_);
    diagonal[j] = unit[j];
  }
}

} // namespace pwnn
