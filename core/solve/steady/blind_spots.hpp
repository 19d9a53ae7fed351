#pragma once

#include "form/rows/value_samples.hpp"
#include "solve/adaptive/patch_state.hpp"

namespace pwnn {

/// What no residual at the nodes can show of a steady solution, however small it is.
struct BlindSpots {
  std::vector<std::vector<PatchChange::Split>> splits; ///< For each patch: those that would bring it into view.
  std::string doubt = {};                              ///< A sentence, if there is any.
  bool crosses_pole = false;
  bool leans_on_guard = false; ///< The solution is one of the guarded equations only.
};

/// `values` looks at the true equations.
BlindSpots find_blind_spots(const PatchSetup& setup, const PatchState& state, ValueSamples& values,
                            const PoleGuard& guard);

} // namespace pwnn
