#pragma once

#include "solve/dense/narrow_loads.hpp"

namespace pwnn {

/// What a network leaves unanswered where the equations switch or peak within a narrow range of the unknowns, as a
/// latent heat does. The solution passes such a range in a thin sheet, so chords of the domain are searched for it.
NarrowLoad find_narrow_switch_load(const Training& training);

} // namespace pwnn
