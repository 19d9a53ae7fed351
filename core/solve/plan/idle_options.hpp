#pragma once

#include "solve/plan/capabilities.hpp"

namespace pwnn {

/// Takes the options that have no effect with this driver out of the user's settings, so that they truly have none, and
/// returns a warning for each that differed from its default. On patches, a method's sampler becomes `gauss` unless it
/// is named.
std::vector<std::string> drop_idle_options(DriverKind driver, const Frame& frame, Settings& settings,
                                           Registry& registry);

} // namespace pwnn
