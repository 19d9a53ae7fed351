#pragma once

#include "cutting/fragment.hpp"

namespace pwnn {

/// A fragment as a domain of its own, for a method to draw from. Its parts are those of `rule.walls`, in their order.
/// Its quadratures are the fragment's exact rules. `terrain` outlives it.
Domain fragment_domain(const Terrain& terrain, const Fragment& fragment, const FragmentRule& rule);

} // namespace pwnn
