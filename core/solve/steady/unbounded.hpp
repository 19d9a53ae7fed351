#pragma once

#include "pwnn/solve.hpp"
#include "space/patches/patch_space.hpp"

namespace pwnn {

/// Follows the quantities from round to round, and tells those that grow without end, as the stress at a sharp corner
/// does.
struct GrowthWatch {
  /// After a round: marks the unbounded ones.
  void update(const Problem& problem, const PatchSpace& space, std::vector<QuantityValue>& quantities);

  [[nodiscard]] bool is_unbounded(std::size_t quantity) const;

  [[nodiscard]] Archive save() const {
    return {{{"sizes", sizes}, {"widths", widths}, {"slopes", slopes}, {"rises", rises}}};
  }
  /// Older checkpoints have none of this.
  void restore(const Archive& saved);

  // For each quantity, when the patch at its singular place last shrank.
  std::vector<double> sizes;
  std::vector<double> widths;
  std::vector<double> slopes; ///< The size's gain for each factor e in the width.
  std::vector<double> rises;  ///< In a row, with a slope that did not fade.
};

} // namespace pwnn
