#pragma once

#include "patches/site.hpp"

namespace pwnn {

/// What an equation's sources on points and lines add to its residual in a site, or a condition's on its walls.
///
/// Each delta is the polynomial with the same integral against every polynomial up to the site's degree. So a row that
/// tests the residual with such a function gains exactly that function's value at the source.
Expr point_sources(const Equation& equation, bool is_on_wall, const Site& site, const Terrain& terrain);

/// By how much the flux of an equation rises across the sheets that run between two sites, from the first to the
/// second. `node` is a point that they share.
Expr flux_jump(const Equation& equation, const std::array<const Site*, 2>& sites, const double* node,
               const Terrain& terrain);

} // namespace pwnn
