#pragma once

#include "solve/march/march_setup.hpp"
#include "solve/march/semidiscrete.hpp"

namespace pwnn {

/// A problem without space: one parameter for each unknown. `setup` outlives it.
std::unique_ptr<Semidiscrete> make_ode_system(const MarchSetup& setup);

} // namespace pwnn
