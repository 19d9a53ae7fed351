#include "model/problem/homotopy.hpp"

#include "model/expr/traversal.hpp"
#include "model/problem/expressions.hpp"

#include <algorithm>

namespace pwnn {
namespace {

bool is_linear(const Expr& e) {
  const Expr expanded = expand(e);
  const auto has_fixed_slope = [&](const Expr& leaf) { return !is_trainable(sensitivity(expanded, leaf)); };
  // A switch has no slope, so it shows only as itself.
  const auto switches = [](const Expr& node) {
    return is_trainable(node) &&
           (node.op() == Op::Sign || node.op() == Op::Floor || (node.op() >= Op::Less && node.op() <= Op::Not));
  };
  return !contains(expanded, Op::Scalar) && std::ranges::all_of(collect({expanded}, Op::Field), has_fixed_slope) &&
         std::ranges::none_of(post_order({expanded}), switches);
}

std::size_t order_of(const Expr& e) {
  std::size_t order = 0;
  for (const Expr& leaf : collect({expand(e)}, Op::Field)) {
    order = std::max(order, leaf.derivative().size());
  }
  return order;
}

/// From this order on, larger terms of the highest order make a problem easier. With a memory, larger rates do too.
std::size_t least_relaxed_order(const Problem& problem) {
  return problem.nonlocal.empty() ? 2 : 1;
}

/// With its terms of the highest order multiplied, if that is at least `least`.
Expr with_principal_part(const Expr& residual, double factor, std::size_t least) {
  const std::size_t order = order_of(residual);
  const auto outermost = [&](const Expr& e) -> std::optional<Expr> {
    if (e.op() != Op::Partial && e.op() != Op::Field) {
      return std::nullopt;
    }
    return order_of(e) == order ? factor * e : e;
  };
  return order < least ? residual : Rewriter(outermost)(residual).in(residual.frame());
}

/// Whether the problem turns linear under a viscosity that is high enough.
bool is_semilinear(const Problem& problem) {
  const auto has_linear_top = [&](const Equation& equation) {
    const std::size_t order = order_of(equation.residual);
    return order < least_relaxed_order(problem)
               ? is_linear(equation.residual)
               : std::ranges::all_of(collect({expand(equation.residual)}, Op::Field), [&](const Expr& leaf) {
                   return leaf.derivative().size() < order ||
                          !contains(sensitivity(equation.residual, leaf), Op::Field);
                 });
  };
  Problem rest = problem;
  rest.equations.clear();
  rest.nonlocal.clear();
  return is_linear(rest) && std::ranges::all_of(problem.equations, has_linear_top);
}

} // namespace

bool is_linear(const Problem& problem) {
  Problem posed = problem;
  posed.energy.reset();
  return !problem.is_inverse() &&
         std::ranges::all_of(expressions_of(posed), [](const Expr& e) { return is_linear(e); });
}

bool is_fully_nonlinear(const Equation& equation) {
  const std::size_t order = order_of(equation.residual);
  return order >= 2 && std::ranges::any_of(collect({expand(equation.residual)}, Op::Field), [&](const Expr& leaf) {
           return leaf.derivative().size() == order && order_of(sensitivity(equation.residual, leaf)) == order;
         });
}

Problem relaxed(const Problem& problem, double share, std::span<const double> rest) {
  Problem easier = problem;
  if (share == 1) {
    return easier;
  }
  const Vector fields(rest.begin(), rest.end());
  Vector guesses;
  std::ranges::transform(problem.inferred_scalars, std::back_inserter(guesses), &Inferred::guess);
  const double relief = is_semilinear(problem) ? 0 : 1 - share;
  const auto less_driven = [&](const Expr& e) { return e - relief * substitute_fields(e, fields, guesses); };
  for (Equation& equation : easier.equations) {
    equation.residual = with_principal_part(equation.residual, 1 / share, least_relaxed_order(problem));
  }
  for_each_equation(easier, [&](Equation& equation) {
    equation.residual = less_driven(equation.residual);
    std::ranges::for_each(equation.sources, [&](Source& source) { source.strength = less_driven(source.strength); });
  });
  for (Constraint& constraint : easier.constraints) {
    std::ranges::for_each(constraint.terms, [&](Functional& term) { term.integrand = less_driven(term.integrand); });
    constraint.rest = less_driven(constraint.rest);
  }
  return easier;
}

} // namespace pwnn
