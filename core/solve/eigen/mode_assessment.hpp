#pragma once

#include "solve/adaptive/estimate.hpp"
#include "solve/adaptive/patch_setup.hpp"
#include "solve/eigen/pencil.hpp"

namespace pwnn {

struct ModeAssessment {
  Verdict verdict;
  std::vector<PatchEstimate> patches;
  std::vector<std::size_t> roughest; ///< For each patch, the mode that needs it most.
};

/// Each mode solves a problem whose source is the mode itself, and has the estimate of that. Its value's error is the
/// error along the mode, times its distance from the shift. The last mode is only to be resolved roughly.
ModeAssessment assess_modes(const PatchSetup& setup, const RowSetting& setting, PatchSpace& space, const Pencil& pencil,
                            const std::vector<Mode>& modes);

/// Scales a mode so that the squares of its fields integrate to 1, and their largest part is positive.
std::vector<double> normalised(PatchSpace& space, std::vector<double> parameters);

} // namespace pwnn
