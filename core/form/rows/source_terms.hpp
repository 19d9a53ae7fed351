#pragma once

#include "space/patches/patch.hpp"

namespace pwnn {

/// What an equation's sources on points and lines add to its residual in a patch, or a condition's on its walls.
///
/// Each delta is the polynomial that has the same integral against every cubic. So the rows that test the residual with
/// cubics gain exactly their values at the source. The field is then right but for that patch, which shrinks as it
/// must.
Expr point_sources(const Equation& equation, bool is_on_wall, const Patch& patch, const CutGeometry& geometry);

/// By how much the flux of an equation rises across the sheets that run between two patches, from the first to the
/// second. `node` is a point that they share.
Expr flux_jump(const Equation& equation, const std::array<const Patch*, 2>& patches, const double* node,
               const CutGeometry& geometry);

/// Whether such a source lies in the box, or on its rim.
bool touches(const Bounds& place, const Bounds& box, const CutGeometry& geometry);

} // namespace pwnn
