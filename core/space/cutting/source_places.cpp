#include "space/cutting/source_places.hpp"

#include "base/wording.hpp"
#include "model/problem/orders.hpp"
#include "model/problem/sources.hpp"

#include <algorithm>
#include <cmath>

namespace pwnn {
namespace {

/// Of the domain's side: the first patch around a source. Refinement goes on from there.
constexpr double first_width = 1.0 / 128;
/// Each return of a delay is one order smoother, so later ones are no harder than any curve.
constexpr int most_returns = 12;

/// `where`, drawn together to the source.
Bounds place_of(const Source& source, Bounds where) {
  for (const Expr& level : source.levels) {
    const LevelPlane plane = plane_of(level).value();
    where[plane.axis] = {plane.position, plane.position};
  }
  return where;
}

void add_place(const Problem& problem, const Source& source, const Bounds& place, double clearance,
               CutGeometry& geometry) {
  Bounds narrow_box = place;
  std::size_t flat_axes = 0;
  for (int axis = 0; axis < geometry.dimension(); ++axis) {
    const double reach = std::min(first_width * geometry.bounds[axis].length(), clearance / 4) / 2;
    flat_axes += place[axis].length() == 0 ? 1 : 0;
    narrow_box[axis] = {place[axis].low - reach, place[axis].high + reach};
  }
  geometry.narrow_boxes.push_back(narrow_box);
  geometry.sources.push_back(place);
  // A field goes as r^-power there. From 1/r on, its surroundings would hold nearly all of any error.
  ValueJump jump{place};
  const std::vector<int> orders = derivative_orders(problem.equations, problem.field_count(), 0, geometry.dimension());
  for (int index = 0; index < problem.field_count(); ++index) {
    const auto power = static_cast<int>(flat_axes + source.derivative.size()) - orders[index];
    jump.given.insert(jump.given.end(), power < 1 ? 1 : 0, index);
  }
  geometry.jumps.push_back(std::move(jump));
}

void add_inner_source(const Problem& problem, const Equation& equation, const Source& source, CutGeometry& geometry) {
  const Bounds place = place_of(source, geometry.bounds);
  const bool is_point = std::ssize(source.levels) == geometry.dimension();
  const double clearance = is_point ? geometry.domain.clearance(center_of(place).data()) : HUGE_VAL;
  if (!(clearance > 0)) {
    throw InputError("the source of " + in_quotes(equation.text) + " at " +
                     point_text(geometry.domain.axis_names(), center_of(place).data()) +
                     " lies on the boundary or outside");
  }
  if (!source.strength.is_zero()) {
    add_place(problem, source, place, clearance, geometry);
    return;
  }
  for (int axis = 0; axis < geometry.dimension(); ++axis) { // A known part answers it, and no node may come near.
    geometry.creases.push_back({axis, place});
  }
}

void add_wall_source(const Problem& problem, const BoundaryCondition& condition, const Source& source,
                     CutGeometry& geometry) {
  bool is_found = false;
  for (const CutGeometry::Wall& wall : geometry.walls) {
    const auto holds = [&](const Expr& level) {
      const LevelPlane plane = plane_of(level).value();
      const Interval side = wall.bounds[plane.axis];
      const double slack = geometry.slack[plane.axis];
      return side.length() > slack && std::abs(plane.position - side.middle()) <= side.length() / 2 + slack;
    };
    if (std::ranges::count(condition.parts, wall.part) == 0 || !std::ranges::all_of(source.levels, holds)) {
      continue;
    }
    is_found = std::ranges::min(wall.bounds, {}, &Interval::length).length() <= std::ranges::max(geometry.slack);
    if (!is_found) {
      break;
    }
    Bounds place = place_of(source, wall.bounds);
    Interval& across =
        *(place.begin() + (std::ranges::min_element(wall.bounds, {}, &Interval::length) - wall.bounds.begin()));
    across = {across.middle(), across.middle()};
    add_place(problem, source, place, HUGE_VAL, geometry);
  }
  if (!is_found) {
    throw InputError("the delta in the condition on " + in_quotes(condition.name) +
                     " must lie on a flat wall that runs along the axes");
  }
}

void add_returns(const NonlocalTerm& term, CutGeometry& geometry) {
  const int axis = geometry.dimension() - 1;
  for (const Expr& end : term.limits.empty() ? Vector{0} : term.limits) {
    const Expr reached = substitute(term.place[axis], [&](const Expr& leaf) {
      return leaf.op() == Op::Coordinate && leaf.index() > axis ? end : leaf;
    });
    const std::optional<LevelPlane> shift = plane_of(reached);
    for (int count = 1; shift && shift->axis == axis && shift->slope == 1 && count <= most_returns; ++count) {
      Bounds extent = geometry.bounds;
      extent[axis].low = extent[axis].high = geometry.bounds[axis].low + count * shift->position;
      geometry.creases.push_back({axis, extent});
    }
  }
}

} // namespace

void add_source_places(const Problem& problem, CutGeometry& geometry) {
  for (const Equation& equation : problem.equations) {
    for (const Source& source : equation.sources) {
      if (!is_sheet(source)) {
        add_inner_source(problem, equation, source, geometry);
      }
    }
  }
  for (const BoundaryCondition& condition : problem.conditions) {
    for (const Equation& equation : condition.equations) {
      std::ranges::for_each(equation.sources,
                            [&](const Source& source) { add_wall_source(problem, condition, source, geometry); });
    }
  }
  for (const NonlocalTerm& term : problem.nonlocal) {
    if (term.history) {
      add_returns(term, geometry);
    }
  }
}

} // namespace pwnn
