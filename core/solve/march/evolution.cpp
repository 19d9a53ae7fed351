#include "solve/march/evolution.hpp"

#include "model/expr/restricted.hpp"
#include "model/expr/traversal.hpp"
#include "model/problem/expressions.hpp"
#include "model/problem/jumps.hpp"
#include "model/problem/orders.hpp"
#include "model/problem/sources.hpp"

#include <algorithm>
#include <cmath>

namespace pwnn {
namespace {

Domain space_of(const Domain& whole) {
  Domain domain = whole.frame().space > 0 ? Domain(whole.shape()) : Domain();
  for (int axis = 0; axis < whole.frame().space; ++axis) {
    domain = whole.is_periodic(axis) ? domain.with_periodic(axis) : domain;
  }
  return domain;
}

Vector leaves_of(const Expr& e) {
  return collect({expand(e)}, Op::Field);
}

std::vector<Equation> equations_and_conditions(const Problem& problem) {
  std::vector<Equation> all = problem.equations;
  for (const BoundaryCondition& condition : problem.conditions) {
    all.insert(all.end(), condition.equations.begin(), condition.equations.end());
  }
  return all;
}

/// False unless each initial condition gives one value outright, and every value that the march needs is given.
bool read_start(const Problem& whole, Evolution& evolution) {
  const int unknowns = evolution.unknowns();
  evolution.start.resize(static_cast<std::size_t>(evolution.order) * unknowns);
  for (const Equation& equation : whole.initial) {
    const Expr residual =
        expand(evolution.at_instant(restricted(expand(equation.residual), evolution.dimension(), evolution.time.low)));
    const Vector leaves = leaves_of(residual);
    if (leaves.size() != 1 || !leaves[0].derivative().empty() || leaves[0].index() >= std::ssize(evolution.start) ||
        evolution.start[leaves[0].index()] || is_trainable(sensitivity(residual, leaves[0])) ||
        leaves[0].index() / unknowns >= std::max(evolution.orders[leaves[0].index() % unknowns], 1)) {
      return false;
    }
    const auto without_it = [](const Expr& leaf) {
      return leaf.op() == Op::Field ? std::optional<Expr>(0) : std::nullopt;
    };
    evolution.start[leaves[0].index()] = -substitute(residual, without_it) / sensitivity(residual, leaves[0]);
  }
  for (int index = 0; index < std::ssize(evolution.start); ++index) {
    if (!evolution.start[index] && index / unknowns < evolution.orders[index % unknowns]) {
      return false;
    }
  }
  return true;
}

bool holds_time(const Expr& e, int axis) {
  return std::ranges::count(collect({e}, Op::Coordinate), axis, &Expr::index) > 0;
}

/// Moves the deltas in time from the instant's equations to the impulses. False unless each changes one unknown,
/// by the same at all places or by a function of them.
bool read_impulses(Evolution& evolution) {
  const int axis = evolution.dimension();
  const int unknowns = evolution.unknowns();
  std::vector<Equation>& equations = evolution.instant.equations;
  const auto is_in_time = [&](const Source& source) {
    return std::ranges::any_of(source.levels, [&](const Expr& level) { return holds_time(level, axis); });
  };
  for (Equation& equation : equations) {
    Vector leading = leaves_of(evolution.at_instant(equation.residual));
    std::erase_if(leading, [&](const Expr& leaf) {
      return leaf.index() / unknowns < std::max(evolution.orders[leaf.index() % unknowns], 1);
    });
    for (const Source& source : equation.sources) {
      if (!is_in_time(source)) {
        continue;
      }
      const auto slope_in = [&](const Equation& own) {
        return sensitivity(evolution.at_instant(own.residual), leading[0]);
      };
      const std::optional<LevelPlane> plane = plane_of(source.levels.front());
      if (!is_sheet(source) || !plane || leading.size() != 1 || !leading[0].derivative().empty() ||
          contains(slope_in(equation), Op::Field) ||
          std::ranges::count_if(equations, [&](const Equation& own) { return !slope_in(own).is_zero(); }) > 1) {
        return false;
      }
      if (std::ranges::count(evolution.impulses, plane->position, &Impulse::time) == 0) {
        evolution.impulses.push_back({plane->position, Vector(evolution.start.size())});
        evolution.data.push_back(coordinate(axis) <= plane->position);
      }
      Expr& jump =
          std::ranges::find(evolution.impulses, plane->position, &Impulse::time)->jumps[leading[0].index() - unknowns];
      const Expr strength = evolution.at_instant(source.strength) / slope_in(equation);
      jump = jump - substitute(strength, [&](const Expr& leaf) {
               return leaf.op() == Op::Scalar ? Expr(plane->position) : leaf;
             });
    }
    std::erase_if(equation.sources, is_in_time);
  }
  return true;
}

} // namespace

std::optional<Evolution> Evolution::of(const Problem& whole, Obstacle& obstacle) {
  const Frame frame = whole.domain.frame();
  const auto refuse = [&](Obstacle reason) {
    obstacle = reason;
    return std::nullopt;
  };
  if (!whole.data.empty() || whole.is_inverse() || constrains_given_times(whole) || !whole.final.empty() ||
      !whole.nonlocal.empty()) {
    return refuse(Obstacle::TiedTimes);
  }
  for (const Equation& equation : whole.equations) {
    if (std::ranges::any_of(jumps_under_derivatives(equation.residual, whole.domain),
                            [&](const Expr& step) { return holds_time(step, frame.time_axis()); })) {
      return refuse(Obstacle::MovingJump);
    }
  }
  Evolution evolution{{space_of(whole.domain)}, whole.domain.bounds()[frame.time_axis()]};
  const std::vector<Equation> all = equations_and_conditions(whole);
  evolution.orders = derivative_orders(all, whole.unknowns.size(), frame.space, frame.space + 1);
  std::ranges::for_each(evolution.orders, [](int& own) { own = std::max(own, 0); });
  evolution.order = std::ranges::max(evolution.orders);
  if (evolution.order == 0 || !read_start(whole, evolution)) {
    return refuse(Obstacle::InitialValues);
  }
  Problem& instant = evolution.instant;
  for (int derivative = 0; derivative <= evolution.order; ++derivative) {
    for (const std::string& name : whole.unknowns) {
      instant.unknowns.push_back(name + std::string(derivative, '\''));
    }
  }
  instant.inferred_scalars = {{"t", evolution.time.low}};
  instant.equations = whole.equations;
  instant.conditions = whole.conditions;
  instant.constraints = whole.constraints;
  if (!read_impulses(evolution)) {
    return refuse(Obstacle::Impulse);
  }
  const auto restate = [&](Expr& e) {
    evolution.data.push_back(e);
    e = evolution.at_instant(e);
  };
  for_each_expression(instant, restate);
  return evolution;
}

Expr Evolution::at_instant(const Expr& e) const {
  const int axis = dimension();
  const Expr in_time = Rewriter([&](const Expr& node) {
    return node.op() == Op::Partial && node.index() == axis ? std::optional(expand(node)) : std::nullopt;
  })(e);
  const auto of_instant = [&](const Expr& leaf) -> std::optional<Expr> {
    if (leaf.op() == Op::Field) {
      Derivative along = leaf.derivative();
      const auto in_time_too = static_cast<int>(std::erase(along, axis));
      return field(leaf.index() + in_time_too * unknowns(), {axis}, along);
    }
    // Time is given, so nothing has a slope by it.
    return leaf.op() == Op::Coordinate && leaf.index() == axis ? std::optional(frozen(scalar(0))) : std::nullopt;
  };
  return substitute(in_time, of_instant).in({axis});
}

bool Evolution::is_hyperbolic() const {
  const std::vector<int> in_space = derivative_orders(instant.equations, instant.unknowns.size(), 0, dimension());
  return dimension() > 0 && std::ranges::count(orders, 1) == unknowns() && std::ranges::max(in_space) == 1;
}

bool Evolution::is_diffusive() const {
  return dimension() > 0 && order == 1 && std::ranges::all_of(instant.equations, [&](const Equation& equation) {
           const std::vector<int> in_space = derivative_orders({equation}, instant.unknowns.size(), 0, dimension());
           for (int index = 0; index < unknowns(); ++index) {
             if (in_space[index + unknowns()] >= 0 && (in_space[index] < 2 || in_space[index] % 2 != 0)) {
               return false;
             }
           }
           return true;
         });
}

std::string Evolution::nonconservative_equation() const {
  for (const Equation& equation : instant.equations) {
    const Expr source = flux_form(equation.residual, dimension()).source;
    const auto steepens = [&](const Expr& leaf) {
      return !leaf.derivative().empty() && contains(sensitivity(source, leaf), Op::Field);
    };
    if (std::ranges::any_of(leaves_of(source), steepens)) {
      return equation.text;
    }
  }
  return {};
}

Problem Evolution::with_viscosity(double viscosity) const {
  Problem viscous = instant;
  const Frame frame = instant.domain.frame();
  for (int index = 0; index < unknowns() && viscosity > 0; ++index) {
    const Expr unknown = field(index, frame);
    for (std::size_t e = 0; e < instant.equations.size(); ++e) {
      const Expr inertia = sensitivity(instant.equations[e].residual, field(index + unknowns()));
      viscous.equations[e].residual = viscous.equations[e].residual - viscosity * inertia * laplace(unknown);
    }
  }
  for (BoundaryCondition& condition : viscous.conditions) {
    if (viscosity == 0 || std::ssize(condition.equations) >= unknowns()) {
      continue;
    }
    // Each condition takes the place of one of these: of the unknown that it bears on most, which at a wall that fixes
    // the normal velocity is the one along the normal.
    Vector open(unknowns(), 1);
    for (const Equation& equation : condition.equations) {
      Expr total = 1e-300;
      Vector slopes;
      for (int index = 0; index < unknowns(); ++index) {
        slopes.push_back(frozen(sensitivity(equation.residual, field(index))));
        total = total + slopes.back() * slopes.back();
      }
      for (int index = 0; index < unknowns(); ++index) {
        open[index] = open[index] * (slopes[index] * slopes[index] / total < 0.5);
      }
    }
    for (int index = 0; index < unknowns(); ++index) {
      if (!open[index].is_zero()) {
        condition.equations.push_back(
            {open[index] * dn(field(index, frame)), "no viscous flux of " + instant.unknowns[index]});
      }
    }
  }
  return viscous;
}

} // namespace pwnn
