#pragma once

#include "solve/march/march_setup.hpp"
#include "solve/march/pass_plan.hpp"
#include "solve/march/semidiscrete.hpp"

namespace pwnn {

/// A problem with space, on patches of that degree. `setup` outlives it.
///
/// Nothing is resolved below `finest_share` of the domain. If a hyperbolic problem calls for more, it has formed a
/// shock, and from then on gets the viscosity that spreads one over a patch of that size.
std::unique_ptr<Semidiscrete> make_patch_system(const MarchSetup& setup, const PassPlan& plan);

} // namespace pwnn
