#pragma once

#include "form/loss/scales.hpp"
#include "solve/driver/named_numbers.hpp"
#include "solve/eigen/pencil.hpp"

namespace pwnn {

/// Finds the wanted modes in one space after another, and keeps the shift where it serves them best.
struct ModeSearch {
  /// A first shift and scale, from the sizes of the equations' terms.
  static ModeSearch for_problem(const Problem& problem, const Scales& scales);

  /// Replaces `modes` by those of this space: the wanted ones in ascending order, and then the next one, which shows
  /// that none is skipped. Returns the pencil that gave them.
  [[nodiscard]] std::unique_ptr<Pencil> run(const RowSetting& setting, PatchSpace& space, double accuracy,
                                            std::vector<Mode>& modes);
  /// Looks far beyond the lowest mode, for one that lies by itself. True if the shift has moved there.
  [[nodiscard]] bool finds_lower(const RowSetting& setting, PatchSpace& space, const std::vector<Mode>& modes);

  NamedNumbers named() { return {{"shift", &shift}, {"scale", &scale}, {"direction", &direction}}; }

  double shift = 0;
  double scale = 1;
  double direction = 0; ///< 1 if the values go on upwards without end, -1 if downwards, and 0 until that is known.
};

} // namespace pwnn
