#include "engine/tree_linearisation.hpp"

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

TreeLinearisation::TreeLinearisation(TreeMatrix jacobian, std::span<const int> degrees, ThreadPool& pool)
    : jacobian_(std::move(jacobian)), merged_(jacobian_.merged_if_dense()), pool_(pool),
      least_damping_(jacobian_.column_squares(pool)) {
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
  std::vector<double> roots = least_damping_;
  for (std::size_t j = 0; j < roots.size(); ++j) {
    roots[j] = std::sqrt(roots[j] * roots[j] + damping + (prior.empty() ? 0 : prior[j]));
  }
  if (!factors_) {
    factors_.emplace(to_factor());
  }
  return factors_->factor(to_factor(), roots, pool_);
}

std::optional<TreeFactors> TreeLinearisation::factors_without(std::span<const char> dropped) const {
  TreeFactors factors(to_factor(), dropped);
  return factors.factor(to_factor(), least_damping_, pool_) ? std::optional(std::move(factors)) : std::nullopt;
}

void TreeLinearisation::solve(std::span<const double> rows, std::span<const double> extra, std::span<double> step) {
  std::ranges::copy(jacobian_.transposed_times(rows, pool_), step.begin());
  std::ranges::transform(extra, step, step.begin(), std::plus<>());
  factors_.value().solve(step, pool_);
}

void TreeLinearisation::inverse_diagonal(std::span<double> diagonal) {
  for (std::size_t j = 0; j < diagonal.size(); ++j) {
    std::vector<double> unit(diagonal.size());
    unit[j] = 1;
    factors_.value().solve(unit, pool_);
    diagonal[j] = unit[j];
  }
}

} // namespace pwnn
