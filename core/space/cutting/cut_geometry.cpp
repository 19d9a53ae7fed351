#include "space/cutting/cut_geometry.hpp"

#include "base/deadline.hpp"
#include "model/expr/traversal.hpp"
#include "model/problem/breaks.hpp"
#include "model/problem/narrow_features.hpp"
#include "model/problem/orders.hpp"
#include "model/problem/places.hpp"
#include "model/problem/spread.hpp"
#include "model/sampling/cube.hpp"
#include "space/cutting/source_places.hpp"

#include <algorithm>
#include <cmath>
#include <map>

namespace pwnn {
namespace {

/// A mesh region of less than about 1e-4 of the volume can still be missed.
constexpr std::size_t seed_count = 16384;
/// Each factor of ten costs a digit in rounding.
constexpr double greatest_leverage = 100;
/// Shares of the domain. From a larger source, refinement finds its way in a few rounds. A smaller one is more likely
/// the tolerance in a comparison, as in y < 1e-9.
constexpr Interval small_source = {1e-6, 1e-2};

std::vector<CutGeometry::Wall> walls_of(const Domain& domain, const Solid& solid) {
  std::vector<CutGeometry::Wall> walls;
  // The parts are the faces in their order, without those of periodic axes.
  std::size_t part = 0;
  for (const Face& face : solid.faces()) {
    if (part < domain.parts().size() && face.part.names == domain.parts()[part].names) {
      for (const Piece& piece : face.pieces) {
        walls.push_back({&piece, &face, static_cast<int>(part), piece.element->bounds()});
      }
      ++part;
    }
  }
  return walls;
}

void add_crease(Bounds extent, int axis, double position, std::vector<Crease>& creases) {
  extent[axis] = {position, position};
  creases.push_back({axis, std::move(extent)});
}

/// Notes a jump if the first condition at one point and the second at another give a field different values.
void add_any_jump(const Problem& problem, const Bounds& place,
                  const std::array<const BoundaryCondition*, 2>& conditions,
                  const std::array<std::vector<double>, 2>& points, CutGeometry& geometry) {
  ValueJump jump{place};
  bool differs = false;
  for (int field = 0; field < problem.field_count(); ++field) {
    std::vector<double> values;
    for (const int side : {0, 1}) {
      if (const std::optional<Expr> given = prescribed_value(conditions[side]->equations, field)) {
        Points point{problem.domain.frame().axes(), points[side]};
        point.values.resize(point.columns);
        values.push_back(evaluate({*given}, point, point.columns).values.front());
      }
    }
    if (values.size() == 2) {
      jump.given.push_back(field);
      differs = differs || std::abs(values[0] - values[1]) > 1e-3 * (std::abs(values[0]) + std::abs(values[1])) + 1e-14;
    }
  }
  geometry.jumps.insert(geometry.jumps.end(), differs ? 1 : 0, jump);
}

/// Where walls with different conditions meet, across each axis in which their common part is flat.
void add_junctions(const Problem& problem, CutGeometry& geometry) {
  if (problem.conditions.size() < 2) {
    return;
  }
  std::vector<std::size_t> condition_of(problem.domain.parts().size());
  for (std::size_t index = 0; index < problem.conditions.size(); ++index) {
    std::ranges::for_each(problem.conditions[index].parts, [&](int part) { condition_of[part] = index; });
  }
  const double slack = std::ranges::max(geometry.slack);
  for (const CutGeometry::Wall& wall : geometry.walls) {
    check_deadline();
    for (const std::size_t index : geometry.wall_index.overlapping(widened(wall.bounds, slack))) {
      const Bounds face = overlap(wall.bounds, geometry.walls[index].bounds);
      const auto is_flat = [&](Interval side) { return side.length() < slack; };
      if (condition_of[wall.part] >= condition_of[geometry.walls[index].part] ||
          std::ranges::count_if(face, is_flat) < 2) {
        continue;
      }
      add_any_jump(
          problem, face,
          {&problem.conditions[condition_of[wall.part]], &problem.conditions[condition_of[geometry.walls[index].part]]},
          {center_of(face), center_of(face)}, geometry);
      for (int axis = 0; axis < geometry.dimension(); ++axis) {
        if (is_flat(face[axis])) {
          add_crease(face, axis, face[axis].low, geometry.creases);
        }
      }
    }
  }
}

void add_breaks_of_data(const Problem& problem, CutGeometry& geometry) {
  const Domain& domain = problem.domain;
  Random random(0);
  for (const BoundaryCondition& condition : problem.conditions) {
    for (const Equation& equation : condition.equations) {
      // Any values of the fields show the breaks of both the data and the coefficients.
      const Expr data = substitute(expand(equation.residual), [](const Expr& leaf) {
        return is_trainable(leaf) || leaf.op() == Op::Column ? std::optional<Expr>(0.7) : std::nullopt;
      });
      for (const Break& at : find_breaks(data, domain, domain.sample(64, 0, *built_in_sampler("sobol"), random))) {
        for (const CutGeometry::Wall& wall : geometry.walls) {
          const Interval side = wall.bounds[at.axis];
          // So near an end, it is the tolerance of a comparison, as in z < 1e-9 for the floor.
          const bool is_within = std::abs(at.position - side.middle()) < (0.5 - 1e-6) * side.length();
          if (is_within && std::ranges::count(condition.parts, wall.part) > 0) {
            add_crease(wall.bounds, at.axis, at.position, geometry.creases);
            const Bounds place = geometry.creases.back().extent;
            std::array<std::vector<double>, 2> points = {center_of(place), center_of(place)};
            points[0][at.axis] -= 1e-9 * side.length();
            points[1][at.axis] += 1e-9 * side.length();
            if (at.jumps) {
              add_any_jump(problem, place, {&condition, &condition}, points, geometry);
            }
          }
        }
      }
    }
  }
}

/// In the plane, the solution around a well, a wire or a small heater goes as log r. So each box should be about as
/// large as it is far from there.
void grade_towards(const Bounds& source, CutGeometry& geometry) {
  const double whole = diagonal(geometry.bounds);
  const double size = diagonal(source);
  if (geometry.dimension() != 2 || size < small_source.low * whole || size > small_source.high * whole) {
    return;
  }
  for (int level = 0; std::ldexp(size, level) < whole; ++level) {
    const double reach = std::ldexp(size, level);
    for (const double x : {source[0].middle() - reach, source[0].middle()}) {
      for (const double y : {source[1].middle() - reach, source[1].middle()}) {
        geometry.narrow_boxes.push_back({{x, x + reach}, {y, y + reach}});
      }
    }
  }
}

void add_narrow_boxes(const std::vector<Equation>& equations, Bounds where, CutGeometry& geometry) {
  Vector residuals(equations.size());
  std::ranges::transform(equations, residuals.begin(), &Equation::residual);
  for (const Equation& equation : equations) {
    std::ranges::transform(equation.sources, std::back_inserter(residuals), &Source::strength);
  }
  where.insert(where.end(), geometry.domain.bounds().begin() + geometry.dimension(), geometry.domain.bounds().end());
  Bounds all;
  for (Bounds& narrow_box : find_narrow_features(residuals, where)) {
    narrow_box.resize(geometry.dimension());
    extend(all, narrow_box);
    geometry.narrow_boxes.push_back(std::move(narrow_box));
  }
  grade_towards(all, geometry);
}

void add_narrow_boxes(const Problem& problem, CutGeometry& geometry) {
  add_narrow_boxes(problem.equations, geometry.bounds, geometry);
  for (const BoundaryCondition& condition : problem.conditions) {
    std::map<int, Bounds> parts;
    for (const CutGeometry::Wall& wall : geometry.walls) {
      if (std::ranges::count(condition.parts, wall.part) > 0) {
        extend(parts[wall.part], wall.bounds);
      }
    }
    std::ranges::for_each(parts,
                          [&](const auto& part) { add_narrow_boxes(condition.equations, part.second, geometry); });
  }
}

void add_rings_around_holes(CutGeometry& geometry) {
  std::map<int, Bounds> parts;
  std::ranges::for_each(geometry.walls, [&](const CutGeometry::Wall& wall) { extend(parts[wall.part], wall.bounds); });
  for (const auto& [part, bounds] : parts) {
    // Only a closed wall is that long.
    if (geometry.domain.parts()[part].measure > 2 * diagonal(bounds)) {
      grade_towards(bounds, geometry);
    }
  }
}

std::vector<Enclosure> singular_levels_of(const Problem& problem) {
  Vector sources;
  for (const Equation& equation : problem.equations) {
    sources.push_back(substitute(expand(equation.residual),
                                 [](const Expr& leaf) { return leaf.op() == Op::Field ? Expr(0) : leaf; }));
  }
  std::vector<Enclosure> levels;
  for (const Expr& e : post_order(sources)) {
    const bool is_inverse = e.op() == Op::Log || (e.op() == Op::Power && e.arguments()[1].constant().value_or(0) < 0);
    const Expr level = e.op() == Op::Divide ? e.arguments()[1] : is_inverse ? e.arguments()[0] : 1;
    const Vector axes = collect({level}, Op::Coordinate);
    if (!axes.empty() && !is_trainable(level) && !contains(level, Op::External) &&
        std::ranges::max(axes, {}, &Expr::index).index() < problem.domain.frame().space) {
      levels.emplace_back(level);
    }
  }
  return levels;
}

double leverage_of(const Problem& problem) {
  const Domain& domain = problem.domain;
  const int dimension = domain.frame().space;
  const std::vector<int> orders = derivative_orders(problem.equations, problem.unknowns.size(), 0, dimension);
  // Only displacements bend. A field of lower order, such as a pressure, means a flow.
  if (dimension < 2 || domain.frame().time || std::ssize(orders) < dimension || std::ranges::min(orders) < 2) {
    return 1;
  }
  double surface = 0;
  std::ranges::for_each(domain.parts(), [&](const BoundaryPart& part) { surface += part.measure; });
  const double length = std::ranges::max(domain.bounds(), {}, &Interval::length).length();
  const double slenderness = length * surface / (4 * dimension * domain.volume()); // 1/2 for a cube or a ball
  return std::clamp(std::pow(slenderness, 3), 1.0, greatest_leverage);
}

} // namespace

bool CutGeometry::has_singular_source(const Bounds& box) const {
  return std::ranges::any_of(singular_levels, [&](const Enclosure& level) {
    const Interval values = level.over(box);
    return values.low <= 0 && values.high >= 0;
  });
}

CutGeometry::CutGeometry(const Problem& problem)
    : domain(problem.domain), solid(as_solid(domain.shape())), bounds(solid->bounds()), materials(problem),
      walls(walls_of(domain, *solid)), wall_index(walls.size(), [&](std::size_t k) { return walls[k].bounds; }),
      singular_levels(singular_levels_of(problem)), leverage(leverage_of(problem)) {
  for (int axis = 0; axis < dimension(); ++axis) {
    // Shapes are combined with one tolerance for all axes. A plain box may be far thinner along one.
    slack[axis] = solid->is_box() ? 1e-3 * resolution({bounds[axis]}) + 1e-14 * std::abs(bounds[axis].middle())
                                  : resolution(bounds);
  }
  for (const ReentrantCorner& corner : domain.reentrant_corners()) {
    creases.push_back({0, {{corner.x, corner.x}, {corner.y, corner.y}}});
    creases.push_back({1, creases.back().extent});
  }
  add_junctions(problem, *this);
  add_breaks_of_data(problem, *this);
  add_narrow_boxes(problem, *this);
  add_rings_around_holes(*this);
  add_source_places(problem, *this);
  Random random(0);
  const Points spread = domain.sample(collect(materials.switches(), Op::External).empty() ? 0 : seed_count, 0,
                                      *built_in_sampler("sobol"), random);
  for (std::size_t i = 0; i < spread.size(); ++i) {
    Position x = {};
    std::copy_n(spread[i], dimension(), x.begin());
    seeds.emplace_back(x, materials.label_at(x));
  }
}

} // namespace pwnn
