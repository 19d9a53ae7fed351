#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace pwnn {

/// Σ row². A NaN counts as infinite, so that top-K never hides one.
double group_score(std::span<const double> rows);

/// Sets kept[i] to 1 for the `keep` largest scores, the earlier of equal ones first, and to 0 for the others.
/// Needs 0 < keep ≤ the number of scores.
void select_top(std::span<const double> scores, std::size_t keep, std::vector<double>& scratch,
                std::vector<char>& kept);

/// Guesses from the scores seen so far whether a group will be among the top K.
class TopGuess {
public:
  void start(std::size_t groups, std::size_t keep);
  void observe(double score);
  /// Scores from this one up are probably kept.
  [[nodiscard]] double threshold() const;

private:
  std::vector<double> sample_; ///< Sorted.
  double groups_ = 0;
  double dropped_share_ = 0;
};

} // namespace pwnn
