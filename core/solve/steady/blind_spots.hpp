#pragma once

#include "form/rows/value_samples.hpp"
#include "solve/adaptive/estimate.hpp"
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

/// Whether a patch at a singular source is as small as a patch can be.
bool has_unresolved_singular_source(const PatchSpace& space);

/// Whether such a patch has the greatest share of the error. Its rows are then too weak for a later estimate to hold.
bool is_held_by_singular_source(const PatchSpace& space, const Estimate& estimate);

} // namespace pwnn
