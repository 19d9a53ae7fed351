#include "cutting/terrain.hpp"

#include "cutting/source_places.hpp"
#include "formulation/breaks.hpp"
#include "formulation/places.hpp"
#include "problem/narrow_features.hpp"
#include "problem/orders.hpp"
#include "problem/spread.hpp"
#include "sampling/cube.hpp"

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

std::vector<Terrain::Wall> walls_of(const Domain& domain, const Solid& solid) {
  std::vector<Terrain::Wall> walls;
  // The parts are the faces in their order, without those of periodic axes.
  std::size_t part = 0;
  for (const Face& face : solid.faces()) {
    if (part < domain.parts().size() && face.part.names == domain.parts()[part].names) {
      for (const Piece& piece : face.pieces) {
        walls.push_back({&piece, &face, static_cast<int>(part), piece.shard->bounds()});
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
                  const std::array<std::vector<double>, 2>& points, Terrain& terrain) {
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
  terrain.jumps.insert(terrain.jumps.end(), differs ? 1 : 0, jump);
}

/// Where walls with different conditions meet, across each axis in which that meeting is flat.
void add_junctions(const Problem& problem, Terrain& terrain) {
  std::vector<std::size_t> condition_of(problem.domain.parts().size());
  for (std::size_t index = 0; index < problem.conditions.size(); ++index) {
    std::ranges::for_each(problem.conditions[index].parts, [&](int part) { condition_of[part] = index; });
  }
  const double slack = std::ranges::max(terrain.slack);
  for (const Terrain::Wall& wall : terrain.walls) {
    for (const std::size_t index : terrain.wall_index.overlapping(widened(wall.bounds, slack))) {
      const Bounds meeting = overlap(wall.bounds, terrain.walls[index].bounds);
      const auto is_flat = [&](Interval side) { return side.length() < slack; };
      if (condition_of[wall.part] >= condition_of[terrain.walls[index].part] ||
          std::ranges::count_if(meeting, is_flat) < 2) {
        continue;
      }
      add_any_jump(
          problem, meeting,
          {&problem.conditions[condition_of[wall.part]], &problem.conditions[condition_of[terrain.walls[index].part]]},
          {center_of(meeting), center_of(meeting)}, terrain);
      for (int axis = 0; axis < terrain.dimension(); ++axis) {
        if (is_flat(meeting[axis])) {
          add_crease(meeting, axis, meeting[axis].low, terrain.creases);
        }
      }
    }
  }
}

void add_breaks_of_data(const Problem& problem, Terrain& terrain) {
  const Domain& domain = problem.domain;
  Random random(0);
  for (const BoundaryCondition& condition : problem.conditions) {
    for (const Equation& equation : condition.equations) {
      // Any values of the fields show the breaks of both the data and the coefficients.
      const Expr data = substitute(expand(equation.residual), [](const Expr& leaf) {
        return is_trainable(leaf) || leaf.op() == Op::Column ? std::optional<Expr>(0.7) : std::nullopt;
      });
      for (const Break& at : find_breaks(data, domain, domain.sample(64, 0, *built_in_sampler("sobol"), random))) {
        for (const Terrain::Wall& wall : terrain.walls) {
          const Interval side = wall.bounds[at.axis];
          // So near an end, it is the tolerance of a comparison, as in z < 1e-9 for the floor.
          const bool is_within = std::abs(at.position - side.middle()) < (0.5 - 1e-6) * side.length();
          if (is_within && std::ranges::count(condition.parts, wall.part) > 0) {
            add_crease(wall.bounds, at.axis, at.position, terrain.creases);
            const Bounds place = terrain.creases.back().extent;
            std::array<std::vector<double>, 2> points = {center_of(place), center_of(place)};
            points[0][at.axis] -= 1e-9 * side.length();
            points[1][at.axis] += 1e-9 * side.length();
            if (at.jumps) {
              add_any_jump(problem, place, {&condition, &condition}, points, terrain);
            }
          }
        }
      }
    }
  }
}

/// In the plane, the solution around a well, a wire or a small heater goes as log r. So each box should be about as
/// large as it is far from there.
void grade_towards(const Bounds& source, Terrain& terrain) {
  const double whole = diagonal(terrain.bounds);
  const double size = diagonal(source);
  if (terrain.dimension() != 2 || size < small_source.low * whole || size > small_source.high * whole) {
    return;
  }
  for (int level = 0; std::ldexp(size, level) < whole; ++level) {
    const double reach = std::ldexp(size, level);
    for (const double x : {source[0].middle() - reach, source[0].middle()}) {
      for (const double y : {source[1].middle() - reach, source[1].middle()}) {
        terrain.spots.push_back({{x, x + reach}, {y, y + reach}});
      }
    }
  }
}

void add_spots(const std::vector<Equation>& equations, Bounds where, Terrain& terrain) {
  Vector residuals(equations.size());
  std::ranges::transform(equations, residuals.begin(), &Equation::residual);
  for (const Equation& equation : equations) {
    std::ranges::transform(equation.sources, std::back_inserter(residuals), &Source::strength);
  }
  where.insert(where.end(), terrain.domain.bounds().begin() + terrain.dimension(), terrain.domain.bounds().end());
  Bounds all;
  for (Bounds& spot : find_narrow_features(residuals, where)) {
    spot.resize(terrain.dimension());
    extend(all, spot);
    terrain.spots.push_back(std::move(spot));
  }
  grade_towards(all, terrain);
}

void add_spots(const Problem& problem, Terrain& terrain) {
  add_spots(problem.equations, terrain.bounds, terrain);
  for (const BoundaryCondition& condition : problem.conditions) {
    std::map<int, Bounds> parts;
    for (const Terrain::Wall& wall : terrain.walls) {
      if (std::ranges::count(condition.parts, wall.part) > 0) {
        extend(parts[wall.part], wall.bounds);
      }
    }
    std::ranges::for_each(parts, [&](const auto& part) { add_spots(condition.equations, part.second, terrain); });
  }
}

void add_spots_around_holes(Terrain& terrain) {
  std::map<int, Bounds> parts;
  std::ranges::for_each(terrain.walls, [&](const Terrain::Wall& wall) { extend(parts[wall.part], wall.bounds); });
  for (const auto& [part, bounds] : parts) {
    // Only a closed wall is that long.
    if (terrain.domain.parts()[part].measure > 2 * diagonal(bounds)) {
      grade_towards(bounds, terrain);
    }
  }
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

Terrain::Terrain(const Problem& problem)
    : domain(problem.domain), solid(as_solid(domain.shape())), bounds(solid->bounds()), materials(problem),
      walls(walls_of(domain, *solid)), wall_index(walls.size(), [&](std::size_t k) { return walls[k].bounds; }),
      leverage(leverage_of(problem)) {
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
  add_spots(problem, *this);
  add_spots_around_holes(*this);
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
