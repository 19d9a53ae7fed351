#include "form/rows/source_terms.hpp"

#include "base/wording.hpp"
#include "model/expr/restricted.hpp"
#include "model/problem/sources.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace pwnn {
namespace {

/// Of the domain's size: a node this near a sheet lies on it.
constexpr double on_sheet = 1e-6;

/// The degree of the modes that weigh more. A higher one would leave a large residual, of which some leaks into those.
constexpr int kept_moments = 3;

/// Σ Pₖ(x) (-∂)ᵒʳᵈᵉʳ Pₖ(a) / ‖Pₖ‖², for the Legendre polynomials on `side`.
Expr projected_delta(const LevelPlane& plane, long order, Interval side, int degree) {
  const Expr unit = (coordinate(plane.axis) - side.middle()) * (2 / side.length());
  Expr before = 0;
  Expr polynomial = 1;
  Expr sum;
  for (int k = 0; k <= degree; ++k) {
    Expr slope = polynomial;
    for (long done = 0; done < order; ++done) {
      slope = -diff(slope, plane.axis);
    }
    sum = sum + (2 * k + 1) / side.length() * restricted(slope, plane.axis, plane.position) * polynomial;
    before = std::exchange(polynomial, (2.0 * k + 1) / (k + 1) * unit * polynomial - 1.0 * k / (k + 1) * before);
  }
  return sum;
}

/// A place on a face belongs to the patch above it, or to the one below where the domain ends.
bool owns(const Patch& patch, const LevelPlane& plane, const CutGeometry& geometry) {
  const Interval side = patch.cell.box[plane.axis];
  const double slack = geometry.slack[plane.axis];
  const auto ends_here = [&](const auto& wall) {
    return wall.second.points[0][geometry.dimension() + plane.axis] == 1;
  };
  return plane.position >= side.low - slack &&
         plane.position < side.high + (std::ranges::any_of(patch.fit.walls, ends_here) ? slack : -slack);
}

} // namespace

Expr point_sources(const Equation& equation, bool is_on_wall, const Patch& patch, const CutGeometry& geometry) {
  Expr sum;
  for (const Source& source : equation.sources) {
    const auto is_here = [&](const Expr& level) { return owns(patch, plane_of(level).value(), geometry); };
    if ((is_sheet(source) && !is_on_wall) || source.strength.is_zero() ||
        !std::ranges::all_of(source.levels, is_here) || (is_on_wall && patch.fit.walls.empty())) {
      continue;
    }
    if (!patch.cut_cell.fills_box) {
      throw InputError("the source of " + in_quotes(equation.text) +
                       " touches a curved wall or interface; move it clear of that");
    }
    Expr term = geometry.materials.within(source.strength, patch.cut_cell.material);
    for (const Expr& level : source.levels) {
      const LevelPlane plane = plane_of(level).value();
      term =
          term * projected_delta(plane, std::ranges::count(source.derivative, plane.axis), patch.cell.box[plane.axis],
                                 kept_moments + static_cast<int>(source.derivative.size()));
      term = is_on_wall ? term * (1 - pow(column(plane.axis), 2)) : term;
    }
    sum = sum + term;
  }
  return sum;
}

Expr flux_jump(const Equation& equation, const std::array<const Patch*, 2>& patches, const double* node,
               const CutGeometry& geometry) {
  const int dimension = geometry.dimension();
  Expr jump;
  for (const Source& source : equation.sources) {
    const Expr& level = source.levels.front();
    const auto side_of = [&](const Patch* patch) {
      return geometry.materials.within(level < 0, patch->cut_cell.material).constant();
    };
    if (!is_sheet(source) || side_of(patches[0]) == side_of(patches[1])) {
      continue;
    }
    Expr square;
    for (int axis = 0; axis < dimension; ++axis) {
      square = square + pow(expand(diff(level, axis)), 2);
    }
    // Across a periodic seam the sides differ too.
    const double distance =
        evaluate({level / sqrt(square)}, {dimension, {node, node + dimension}}, dimension).values.front();
    jump = std::abs(distance) < on_sheet * diagonal(geometry.bounds) ? jump + source.strength / sqrt(square) : jump;
  }
  return jump;
}

bool touches(const Bounds& place, const Bounds& box, const CutGeometry& geometry) {
  return std::ranges::all_of(overlap(widened(place, std::ranges::max(geometry.slack)), box),
                             [](Interval side) { return side.length() >= 0; });
}

} // namespace pwnn
