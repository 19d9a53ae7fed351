#pragma once

#include "form/loss/scales.hpp"
#include "solve/driver/named_numbers.hpp"
#include "solve/eigen/pencil.hpp"
#include "solve/eigen/wells.hpp"

namespace pwnn {

/// Finds the wanted modes in one space after another, and keeps the shift where it serves them best.
struct ModeSearch {
  /// Gets a mode below those in hand, while the engine has the factors of its pencil.
  using LowerMode = std::function<void(const Pencil&, const Mode&)>;

  /// A first shift and scale, from the sizes of the equations' terms.
  static ModeSearch for_problem(const Problem& problem, const Scales& scales);

  /// Replaces `modes` by those of this space: the wanted ones in ascending order, and then the next one, which shows
  /// that none is skipped. Returns the pencil that gave them.
  [[nodiscard]] std::unique_ptr<Pencil> run(const RowSetting& setting, PatchSpace& space, double accuracy,
                                            std::vector<Mode>& modes);
  /// Whether this space has no mode between the floor of the wells and those found. If it has, the shift moves there.
  [[nodiscard]] bool excludes_lower(const RowSetting& setting, PatchSpace& space, const std::vector<Mode>& modes,
                                    const Wells& wells, const LowerMode& on_lower);
  /// Moves the modes that lie `apart` to `below`, and gives the search for the others, with a shift of its own.
  [[nodiscard]] ModeSearch beyond_gap(std::vector<Mode>& modes, std::vector<Mode>& below) const;
  /// The highest of the wanted values, times the direction.
  [[nodiscard]] double top_of(const std::vector<Mode>& modes) const;

  NamedNumbers named() { return {{"shift", &shift}, {"scale", &scale}, {"direction", &direction}}; }

  double shift = 0;
  double scale = 1;
  double direction = 0;   ///< 1 if the values go on upwards without end, -1 if downwards, and 0 until that is known.
  std::size_t passed = 0; ///< So many modes are left to other searches.
  double barrier = -HUGE_VAL; ///< They lie below this value, times the direction.
  std::size_t apart = 0;      ///< So many of those that `run` gave lie far below the other wanted ones.
};

} // namespace pwnn
