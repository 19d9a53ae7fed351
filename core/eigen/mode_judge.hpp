#pragma once

#include "eigen/pencil.hpp"
#include "patches/estimate.hpp"
#include "patches/patch_setup.hpp"

namespace pwnn {

struct ModeJudgement {
  Verdict verdict;
  std::vector<SiteEstimate> sites;
  std::vector<std::size_t> roughest; ///< For each site, the mode that needs it most.
};

/// Each mode solves a problem whose source is the mode itself, and has the estimate of that. Its value's error is the
/// error along the mode, times its distance from the shift. The last mode is only to be resolved roughly.
ModeJudgement judge_modes(const PatchSetup& setup, const RowSetting& setting, PatchSpace& space, const Pencil& pencil,
                          const std::vector<Mode>& modes);

/// Scales a mode so that the squares of its fields integrate to 1, and their largest part is positive.
std::vector<double> normalised(PatchSpace& space, std::vector<double> parameters);

} // namespace pwnn
