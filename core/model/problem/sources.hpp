#pragma once

#include "pwnn/problem.hpp"

/// Deltas, and the derivatives of steps, as an equation's `Source`s.
namespace pwnn {

/// The plane on which a level vanishes, if it is linear in one coordinate.
struct LevelPlane {
  int axis = 0;
  double position = 0;
  double slope = 1;
};
std::optional<LevelPlane> plane_of(const Expr& level);

/// Whether the source makes its equation's flux jump across a surface. Any other lies on a point or a line, or is a
/// dipole.
inline bool is_sheet(const Source& source) {
  return source.levels.size() == 1 && source.derivative.empty();
}

/// Moves what has no value at a point from the residual to the sources. Throws InputError for a delta that is not
/// a factor of a term, and for the derivative of a jump that follows an unknown.
void separate_sources(Equation& equation, const Domain& domain);

/// For an equation in the domain. Brings it to flux form where a sheet needs that, and drops impulses outside the
/// time. Throws InputError for a source that has no clear meaning there.
void settle_sources(Equation& equation, const Domain& domain);

/// Throws InputError unless the sources of a condition lie on points or lines of the boundary.
void check_boundary_sources(const Equation& condition, const Domain& domain);

} // namespace pwnn
