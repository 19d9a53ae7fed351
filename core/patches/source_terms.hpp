#pragma once

#include "patches/site.hpp"

namespace pwnn {

/// What an equation's sources on points and lines add to its residual in a site, or a condition's on its walls.
///
/// Each delta is the polynomial that has the same integral against every cubic. So the rows that test the residual with
/// cubics gain exactly their values at the source. The field is then right but for that site, which shrinks as it must.
Expr point_sources(const Equation& equation, bool is_on_wall, const Site& site, const Terrain& terrain);

/// By how much the flux of an equation rises across the sheets that run between two sites, from the first to the
/// second. `node` is a point that they share.
Expr flux_jump(const Equation& equation, const std::array<const Site*, 2>& sites, const double* node,
               const Terrain& terrain);

/// Whether such a source lies in the box, or on its rim.
bool touches(const Bounds& place, const Bounds& box, const Terrain& terrain);

} // namespace pwnn
