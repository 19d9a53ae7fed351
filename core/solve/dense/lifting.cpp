#include "solve/dense/lifting.hpp"

#include "model/expr/restricted.hpp"
#include "model/problem/breaks.hpp"
#include "model/problem/places.hpp"
#include "pwnn/error.hpp"

#include <algorithm>

namespace pwnn {
namespace {

struct Wall {
  Expr distance; // in units of the domain's size
  Expr value;
  int axis = -1;
};

/// A lifting carries its values' kinks and jumps across the whole domain, where no residual at points would see them.
std::optional<Expr> smooth_value(const Setup& setup, const std::vector<Equation>& equations, int field) {
  std::optional<Expr> value = prescribed_value(equations, field);
  const auto holds = [&](Op op) { return contains(*value, op); };
  constexpr Op rough[] = {Op::Abs, Op::Sign, Op::Floor, Op::Min, Op::Max, Op::Less, Op::LessEqual, Op::External};
  if (!value || std::ranges::any_of(rough, holds)) {
    return std::nullopt;
  }
  Random fixed(0);
  const Domain& domain = setup.problem.domain;
  return find_breaks(*value, domain, domain.sample(128, 0, *setup.sampler, fixed)).empty() ? value : std::nullopt;
}

std::vector<Wall> walls_of(const Setup& setup, int field) {
  const Problem& problem = setup.problem;
  std::vector<Wall> walls;
  for (const BoundaryCondition& condition : problem.conditions) {
    const std::optional<Expr> value = smooth_value(setup, condition.equations, field);
    for (std::size_t i = 0; value && i < condition.parts.size(); ++i) {
      const BoundaryPart& part = problem.domain.parts()[condition.parts[i]];
      if (!part.distance) {
        throw InputError("[network]: 'exact_conditions' needs boxes and balls, and '" + part.names.front() +
                         "' is part of neither");
      }
      const double size = problem.domain.bounds()[std::max(part.axis, 0)].length() / 2;
      walls.push_back({*part.distance / size, *value, part.axis});
    }
  }
  return walls;
}

/// Transfinite interpolation: each axis in turn corrects what the earlier ones left on its faces.
Expr blend_on_box(const Domain& domain, const std::vector<Wall>& walls, Expr values) {
  for (const Wall& wall : walls) {
    const Interval range = domain.bounds()[wall.axis];
    const bool low = restricted(wall.distance, wall.axis, range.low).constant().value_or(1) < 1;
    const Expr miss = restricted(wall.value - values, wall.axis, low ? range.low : range.high);
    values = values + (1 - wall.distance / 2) * miss;
  }
  return values;
}

/// Each wall's value, weighted by the distances from all the others.
Expr blend_by_distance(const std::vector<Wall>& walls) {
  Expr sum = 0;
  Expr total = 0;
  for (const Wall& wall : walls) {
    Expr share = 1;
    for (const Wall& other : walls) {
      share = other.value.id() == wall.value.id() ? share : share * other.distance;
    }
    sum = sum + share * wall.value;
    total = total + share;
  }
  return sum / (total + 1e-300);
}

} // namespace

std::optional<Lifting> lift(const Setup& setup, int field, double offset) {
  const Domain& domain = setup.problem.domain;
  const std::vector<Wall> walls = walls_of(setup, field);
  // A later window starts from a whole network, which would nest ever deeper.
  const auto initial = setup.window == 0 ? smooth_value(setup, setup.problem.initial, field) : std::nullopt;
  if (walls.empty() && !initial) {
    return std::nullopt;
  }
  Lifting lifting{offset, 1};
  if (!walls.empty()) {
    // The interpolant doubles with each face.
    const bool small_box = domain.is_box() && walls.size() <= 8;
    lifting.values = small_box ? blend_on_box(domain, walls, offset) : blend_by_distance(walls);
  }
  for (const Wall& wall : walls) {
    lifting.envelope = lifting.envelope * wall.distance;
  }
  if (initial) {
    const int axis = domain.frame().time_axis();
    const Interval time = domain.bounds()[axis];
    lifting.values = lifting.values + restricted(*initial - lifting.values, axis, time.low);
    lifting.envelope = lifting.envelope * (coordinate(axis) - time.low) * (2 / time.length());
  }
  return lifting;
}

} // namespace pwnn
