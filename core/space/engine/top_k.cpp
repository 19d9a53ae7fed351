#include "space/engine/top_k.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

namespace pwnn {
namespace {

constexpr std::size_t sample_size = 512;
constexpr double infinity = std::numeric_limits<double>::infinity();

} // namespace

double group_score(std::span<const double> rows) {
  const double score = std::inner_product(rows.begin(), rows.end(), rows.begin(), 0.0);
  return std::isnan(score) ? infinity : score;
}

void select_top(std::span<const double> scores, std::size_t keep, std::vector<double>& scratch,
                std::vector<char>& kept) {
  scratch.assign(scores.begin(), scores.end());
  const auto lowest = scratch.end() - static_cast<std::ptrdiff_t>(keep);
  std::nth_element(scratch.begin(), lowest, scratch.end());
  auto ties = std::count(lowest, scratch.end(), *lowest);
  kept.resize(scores.size());
  for (std::size_t index = 0; index < scores.size(); ++index) {
    kept[index] = static_cast<char>(scores[index] == *lowest ? ties-- > 0 : scores[index] > *lowest);
  }
}

void TopGuess::start(std::size_t groups, std::size_t keep) {
  sample_.reserve(sample_size);
  sample_.clear();
  groups_ = static_cast<double>(groups);
  dropped_share_ = 1 - static_cast<double>(keep) / groups_;
}

void TopGuess::observe(double score) {
  if (sample_.size() < sample_size) {
    sample_.insert(std::upper_bound(sample_.begin(), sample_.end(), score), score);
  }
}

double TopGuess::threshold() const {
  // A group kept in error costs about four times one dropped in error, so the guess errs one deviation upwards.
  const auto seen = static_cast<double>(sample_.size());
  const double deviation = std::sqrt(seen * dropped_share_ * (1 - dropped_share_) * (1 - seen / groups_));
  const auto rank = static_cast<std::size_t>(std::lround(seen * dropped_share_ + deviation));
  return rank < sample_.size() ? sample_[rank] : infinity;
}

} // namespace pwnn
