#pragma once

#include "form/loss/scales.hpp"
#include "pwnn/solve.hpp"

namespace pwnn {

/// Checks the settings and fills in their defaults.
Settings complete(Settings settings, Registry& registry);

/// The trial space that [network] names, with its own options only.
Selection main_trial_space(const Options& network);

/// The scales that the problem suggests, with those that [scaling] gives in their place.
Scales choose_scales(const Problem& problem, const Options& scaling, const Sampler& sampler);

/// `scaling` with these scales written in, so that `choose_scales` gives them back.
Options with_scales(Options scaling, const Problem& problem, const Scales& scales);

} // namespace pwnn
