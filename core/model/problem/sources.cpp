#include "model/problem/sources.hpp"

#include "base/wording.hpp"
#include "model/expr/node.hpp"
#include "model/expr/restricted.hpp"
#include "model/expr/traversal.hpp"
#include "model/problem/enclosure.hpp"
#include "model/problem/jumps.hpp"

#include <algorithm>
#include <cmath>
#include <unordered_map>

namespace pwnn {
namespace {

constexpr std::size_t most_sources = 10'000;
/// Of floor or mod, whose derivative takes a source for each.
constexpr double most_stairs = 200;
/// Of the domain's side: planes that lie closer are one.
constexpr double same_place = 1e-12;

struct Split {
  Expr smooth;
  std::vector<Source> sources = {};
};

int axis_of(const Expr& level) {
  const std::optional<LevelPlane> plane = plane_of(level);
  if (!plane) {
    throw InputError("in a product of deltas, and under a derivative, each must be of one coordinate less a number, as "
                     "in delta(x - 0.3)*delta(y - 0.1)");
  }
  return plane->axis;
}

Split sum(Split a, const Split& b) {
  a.smooth = a.smooth + b.smooth;
  a.sources.insert(a.sources.end(), b.sources.begin(), b.sources.end());
  return a;
}

Split split_product(const Split& a, const Split& b) {
  if ((a.sources.size() + 1) * (b.sources.size() + 1) > most_sources) {
    throw InputError("an equation may have up to " + std::to_string(most_sources) + " deltas");
  }
  Split result{a.smooth * b.smooth};
  const auto add = [&](Source source, const Expr& factor) {
    source.strength = source.strength * factor;
    result.sources.insert(result.sources.end(), source.strength.is_zero() ? 0 : 1, source);
  };
  std::ranges::for_each(b.sources, [&](const Source& source) { add(source, a.smooth); });
  for (const Source& first : a.sources) {
    add(first, b.smooth);
    for (Source both : b.sources) {
      for (const Expr& level : first.levels) {
        if (std::ranges::count(both.levels, level.id(), &Expr::id) > 0 ||
            std::ranges::count(both.levels, axis_of(level), axis_of) > 0) {
          throw InputError("a square of a delta, or a product of two along the same axis, has no meaning");
        }
        both.levels.push_back(level);
      }
      both.derivative.insert(both.derivative.end(), first.derivative.begin(), first.derivative.end());
      add(both, first.strength);
    }
  }
  return result;
}

Split unit_source(const Expr& level) {
  const std::optional<LevelPlane> plane = plane_of(level);
  return {0,
          {plane ? Source{1 / std::abs(plane->slope), {coordinate(plane->axis, level.frame()) - plane->position}}
                 : Source{1, {level}}}};
}

/// A step is true, or negative, where this is negative.
Expr level_of(const Expr& step) {
  const Vector sides = step.arguments();
  return sides.size() == 1 ? sides[0] : sides[0] - sides[1];
}

class Separator {
public:
  explicit Separator(const Domain& domain) : domain_(domain) {}

  Split run(const Expr& root) {
    for (const Expr& e : post_order({root})) {
      done_.emplace(e.id(), contains(e, Op::Partial) || contains(e, Op::Delta) ? split(e) : Split{e});
    }
    return done_.at(root.id());
  }

private:
  [[nodiscard]] Split split(const Expr& e) const {
    std::vector<Split> sides;
    Vector smooth;
    for (const Expr& argument : e.arguments()) {
      smooth.push_back(sides.emplace_back(done_.at(argument.id())).smooth);
    }
    if (e.op() == Op::Delta) {
      return unit_source(smooth[0]);
    }
    if (e.op() == Op::Partial) {
      return derivative(sides[0], e.index());
    }
    Split result{with_arguments(e, smooth)};
    if (std::ranges::any_of(sides, [](const Split& side) { return !side.sources.empty(); })) {
      result.sources = combined(e.op(), sides).sources;
    }
    return result;
  }

  static Split combined(Op op, const std::vector<Split>& sides) {
    if (op == Op::Add || op == Op::Subtract) {
      return sum(sides[0], split_product({op == Op::Add ? 1 : -1}, sides[1]));
    }
    if (op == Op::Multiply || op == Op::Negate) {
      return split_product(sides[0], op == Op::Negate ? Split{-1} : sides[1]);
    }
    if (op == Op::Divide && sides[1].sources.empty()) {
      return split_product(sides[0], {1 / sides[1].smooth});
    }
    if (op == Op::Where && sides[0].sources.empty()) {
      return sum(split_product({where(sides[0].smooth, 1, 0)}, sides[1]),
                 split_product({where(sides[0].smooth, 0, 1)}, sides[2]));
    }
    throw InputError(std::string(op == Op::Power ? "a square or another power" : "a function") +
                     " of a delta has no meaning, and the derivative of a step is a delta too");
  }

  [[nodiscard]] Split derivative(const Split& inner, int axis) const {
    Split result = derivative(inner.smooth, axis);
    for (Source source : inner.sources) {
      result =
          sum(result, split_product(derivative(source.strength, axis), {0, {{1, source.levels, source.derivative}}}));
      const auto varies = [&](const Expr& level) { return level.id()->may_vary_along(axis) && axis_of(level) == axis; };
      if (std::ranges::any_of(source.levels, varies)) {
        source.derivative.push_back(axis);
        result.sources.push_back(std::move(source));
      }
    }
    return result;
  }

  [[nodiscard]] Split derivative(const Expr& e, int axis) const {
    const Vector jumps = jumps_along(expand(e), axis, domain_);
    if (std::ranges::any_of(jumps, [](const Expr& step) { return contains(step, Op::Field); })) {
      throw InputError("this differentiates a jump whose place follows an unknown, which pwnn cannot track; smooth the "
                       "step, as in (1 + tanh((u - 0.5)/0.01))/2");
    }
    // What is differentiated is kept from jumping by the rows between materials.
    if (contains(e, Op::Field)) {
      return {diff(e, axis)};
    }
    Split result{expand(diff(e, axis))};
    const Expr plain = with_stairs(e, jumps);
    for (Vector steps = jumps_along(plain, axis, domain_); !steps.empty();) {
      const Expr level = level_of(steps.front());
      const Expr jump = beside(plain, level, 1) - beside(plain, level, -1);
      result = sum(result, split_product({jump * expand(diff(level, axis))}, unit_source(level)));
      std::erase_if(steps, [&](const Expr& step) { return orientation(level_of(step), level) != 0; });
    }
    return result;
  }

  /// With sums of comparisons in place of the floors among `jumps`.
  [[nodiscard]] Expr with_stairs(const Expr& e, const Vector& jumps) const {
    return Rewriter([&](const Expr& node) -> std::optional<Expr> {
      if ((node.op() != Op::Floor && node.op() != Op::External) ||
          std::ranges::count(jumps, node.id(), &Expr::id) == 0) {
        return std::nullopt;
      }
      const Interval range = Enclosure(node).over(domain_.bounds());
      if (node.op() == Op::External || !(range.length() <= most_stairs)) {
        throw InputError("this differentiates a mesh's region, or more than " + rounded(most_stairs) +
                         " steps; keep such a coefficient inside the flux, as in div(k*grad(u))");
      }
      Expr stairs = range.low;
      for (int stair = 1; stair <= range.length(); ++stair) {
        stairs = stairs + (node.arguments()[0] >= range.low + stair);
      }
      return stairs;
    })(e);
  }

  /// 1 or -1 if two levels vanish on the same surface, by whether they rise the same way. Else 0.
  [[nodiscard]] double orientation(const Expr& level, const Expr& other) const {
    const std::optional<LevelPlane> a = plane_of(level);
    const std::optional<LevelPlane> b = plane_of(other);
    if (a && b) {
      const bool is_same =
          a->axis == b->axis && std::abs(a->position - b->position) <= same_place * domain_.bounds()[a->axis].length();
      return is_same ? std::copysign(1, a->slope * b->slope) : 0;
    }
    const bool is_swapped =
        level.op() == Op::Subtract && (level.arguments()[1] - level.arguments()[0]).id() == other.id();
    return level.id() == other.id() ? 1 : is_swapped || (-level).id() == other.id() ? -1 : 0;
  }

  /// `e` just on the side where `level` has that sign.
  [[nodiscard]] Expr beside(const Expr& e, const Expr& level, double side) const {
    return Rewriter([&](const Expr& node) -> std::optional<Expr> {
      const bool compares = node.op() == Op::Less || node.op() == Op::LessEqual;
      const double sign = compares || node.op() == Op::Sign ? side * orientation(level_of(node), level) : 0;
      return sign == 0 ? std::nullopt : std::optional<Expr>(compares ? (1 - sign) / 2 : sign);
    })(e);
  }

  const Domain& domain_;
  std::unordered_map<const Node*, Split> done_;
};

/// The highest order of a field's derivative along the axes on which the level depends.
long order_across(const Expr& e, const Expr& level) {
  long order = -1;
  for (const Expr& leaf : collect({expand(e)}, Op::Field)) {
    order = std::max(
        order, std::ranges::count_if(leaf.derivative(), [&](int axis) { return level.id()->may_vary_along(axis); }));
  }
  return order;
}

/// c·∂q = ∂(c·q) - ∂c·q, for each outermost derivative across the level whose factor is known and smooth.
Expr in_flux_form(const Expr& residual, const Expr& level, const Domain& domain) {
  const int axes = domain.frame().axes();
  const FluxForm form = flux_form(residual, axes);
  Vector outermost;
  const Expr marked = Rewriter([&](const Expr& e) -> std::optional<Expr> {
    if (e.op() != Op::Partial) {
      return std::nullopt;
    }
    outermost.push_back(e);
    return weight(static_cast<int>(outermost.size()) - 1);
  })(form.source);
  Expr flux;
  Vector rest = outermost;
  for (int i = 0; i < std::ssize(outermost); ++i) {
    const int axis = outermost[i].index();
    const Expr factor = sensitivity(marked, weight(i));
    if (level.id()->may_vary_along(axis) && !contains(factor, Op::Field) && !contains(factor, Op::Weight) &&
        jumps_along(factor, axis, domain).empty()) {
      const Expr inner = outermost[i].arguments()[0];
      flux = flux + diff(factor * inner, axis) - expand(diff(factor, axis)) * inner;
      rest[i] = 0;
    }
  }
  for (int axis = 0; axis < axes; ++axis) {
    flux = flux - diff(form.flux[axis], axis);
  }
  return (flux + substitute(marked,
                            [&](const Expr& leaf) {
                              return leaf.op() == Op::Weight ? std::optional(rest[leaf.index()]) : std::nullopt;
                            }))
      .in(domain.frame());
}

/// False for an impulse outside the time.
bool lies_within(const Source& source, const Domain& domain) {
  const Frame frame = domain.frame();
  return std::ranges::all_of(source.levels, [&](const Expr& level) {
    const std::optional<LevelPlane> plane = plane_of(level);
    if (!plane) {
      return true;
    }
    const Interval side = domain.bounds()[plane->axis];
    const double depth = std::min(plane->position - side.low, side.high - plane->position) / side.length();
    const bool is_time = plane->axis == frame.time_axis();
    if (depth > same_place || (is_time && std::abs(plane->position - side.low) > same_place * side.length())) {
      return depth > same_place;
    }
    throw InputError("the source at " + domain.axis_names()[plane->axis] + " = " + rounded(plane->position) +
                     (is_time ? " lies at the start of time; put its effect into the initial values"
                              : " lies on the boundary or outside; on the boundary, make it part of the condition"));
  });
}

} // namespace

std::optional<LevelPlane> plane_of(const Expr& level) {
  const Vector coordinates = collect({level}, Op::Coordinate);
  if (coordinates.size() != 1 || is_trainable(level)) {
    return std::nullopt;
  }
  const int axis = coordinates[0].index();
  const Expr slope = diff(level, axis);
  const double offset = restricted(level, axis, 0).constant().value_or(NAN);
  const double position = -offset / slope.constant().value_or(NAN);
  return std::isfinite(position) ? std::optional(LevelPlane{axis, position, slope.constant().value_or(1)})
                                 : std::nullopt;
}

void separate_sources(Equation& equation, const Domain& domain) {
  Split split = Separator(domain).run(equation.residual);
  equation.residual = split.smooth.in(domain.frame());
  equation.sources = std::move(split.sources);
  for (Source& source : equation.sources) {
    if (std::ranges::any_of(source.levels, is_trainable)) {
      throw InputError("this differentiates a step whose place is inferred; smooth the step, as with tanh");
    }
    source.strength = source.strength.in(domain.frame());
    std::ranges::sort(source.derivative);
  }
}

void settle_sources(Equation& equation, const Domain& domain) {
  std::erase_if(equation.sources, [&](const Source& source) { return !lies_within(source, domain); });
  for (const Source& source : equation.sources) {
    if (!is_sheet(source)) {
      continue;
    }
    const Expr& level = source.levels.front();
    const long order = order_across(equation.residual, level);
    const auto is_in_flux = [&] {
      return order_across(flux_form(equation.residual, domain.frame().axes()).source, level) < order;
    };
    equation.residual = is_in_flux() ? equation.residual : in_flux_form(equation.residual, level, domain);
    if (order < 1 || !is_in_flux()) {
      throw InputError("a delta, or the derivative of a step, makes a flux jump. So the highest derivatives across it "
                       "must stand in flux form, as in div(k*grad(u))");
    }
    // An impulse acts on the state just before it. In space, no side comes first.
    const bool is_impulse =
        domain.frame().time && plane_of(level).value_or(LevelPlane{-1}).axis == domain.frame().time_axis();
    if (order_across(source.strength, level) >= order - (is_impulse ? 0 : 1)) {
      throw InputError("a delta, or the derivative of a step, multiplies something that jumps there, which has no "
                       "meaning; write div(k*grad(u)) in place of k*laplace(u) + dot(grad(k), grad(u))");
    }
  }
}

void check_boundary_sources(const Equation& condition, const Domain& domain) {
  const int space = domain.frame().space;
  for (const Source& source : condition.sources) {
    const auto is_of_space = [&](const Expr& level) {
      return plane_of(level).value_or(LevelPlane{space}).axis < space;
    };
    if (std::ssize(source.levels) >= space || !std::ranges::all_of(source.levels, is_of_space)) {
      throw InputError("in a condition, a delta marks a place along a wall, as in dn(u) = delta(x - 0.5) on y_max");
    }
  }
}

} // namespace pwnn
