#include "form/rows/singular_parts.hpp"

#include "model/expr/node.hpp"
#include "model/problem/jumps.hpp"
#include "model/problem/orders.hpp"
#include "model/problem/sources.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace pwnn {
namespace {

using std::numbers::pi;

/// Coefficients that differ by less than this share are equal.
constexpr double rounding = 1e-12;

/// Δ^(order/2), or on a line the derivative of that order. Nothing is worked out, so that it lands in the flux.
Expr principal(const Expr& e, int order, int dimension) {
  if (order == 0) {
    return e;
  }
  const Expr inner = principal(e, order - (dimension == 1 ? 1 : 2), dimension);
  Expr sum;
  for (int axis = 0; axis < dimension; ++axis) {
    sum = sum + make_node(Op::Partial, {dimension == 1 ? inner : make_node(Op::Partial, {inner}, axis)}, axis);
  }
  return sum;
}

/// Of that operator.
Expr fundamental_solution(const Vector& levels, int order) {
  if (levels.size() == 1) {
    return where(levels[0] > 0, 0.5, -0.5) * pow(levels[0], order - 1) / std::tgamma(order);
  }
  const Expr square = dot(levels, levels);
  if (levels.size() == 2) {
    // The floor keeps a plate's deflection finite at the source.
    return order == 2 ? log(square) / (4 * pi) : square * log(square + 1e-300) / (16 * pi);
  }
  return order == 2 ? -1 / (4 * pi * sqrt(square)) : -sqrt(square) / (8 * pi);
}

/// NaN unless it is known there.
double value_at(const Expr& e, const Source& source) {
  const Expr there = substitute(expand(e), [&](const Expr& leaf) -> std::optional<Expr> {
    for (const Expr& level : source.levels) {
      if (const LevelPlane plane = plane_of(level).value(); leaf.op() == Op::Coordinate && leaf.index() == plane.axis) {
        return plane.position;
      }
    }
    return std::nullopt;
  });
  return there.constant().value_or(NAN);
}

/// The unknown and the factor of the equation's highest derivatives at the source, if they are a multiple of
/// `principal` and smooth there.
std::optional<std::pair<int, double>> principal_part(const Equation& equation, const Source& source, int order,
                                                     const Domain& domain) {
  const int dimension = domain.frame().space;
  Vector top = collect({expand(equation.residual)}, Op::Field);
  std::erase_if(top, [&](const Expr& leaf) { return std::ssize(leaf.derivative()) < order; });
  const Expr model = expand(principal(field(top.front().index(), domain.frame()), order, dimension));
  const Expr first = field(top.front().index(), {}, Derivative(order, 0));
  const double factor = value_at(sensitivity(equation.residual, first), source);
  std::ranges::copy(collect({model}, Op::Field), std::back_inserter(top));
  for (const Expr& leaf : top) {
    const Expr coefficient = sensitivity(equation.residual, leaf);
    const double difference = value_at(coefficient, source) - factor * value_at(sensitivity(model, leaf), source);
    const auto jumps = [&](const Expr& level) {
      return !jumps_along(coefficient, plane_of(level).value().axis, domain).empty();
    };
    if (!(std::abs(difference) < rounding * std::abs(factor)) || std::ranges::any_of(source.levels, jumps)) {
      return std::nullopt;
    }
  }
  return std::pair(first.index(), factor);
}

/// Whether a lower derivative of the known part would hold a delta of its own, as it can for a dipole.
bool leaves_delta(const Equation& equation, const Source& source, int order) {
  return std::ranges::any_of(collect({expand(equation.residual)}, Op::Field), [&](const Expr& leaf) {
    const auto gap = order - std::ssize(leaf.derivative());
    return !source.derivative.empty() &&
           (gap == 0 ? !sensitivity(equation.residual, leaf).constant() : gap <= std::ssize(source.derivative));
  });
}

} // namespace

SingularParts with_singular_parts(Problem problem) {
  const int dimension = problem.domain.frame().space;
  Vector known(problem.field_count());
  for (Equation& equation : problem.equations) {
    const int order = std::ranges::max(derivative_orders({equation}, problem.field_count(), 0, dimension));
    for (Source& source : equation.sources) {
      if (is_sheet(source) || std::ssize(source.levels) < dimension || std::ssize(source.derivative) >= order ||
          (dimension > 1 && order % 2 == 1)) {
        continue;
      }
      const std::optional<std::pair<int, double>> top = principal_part(equation, source, order, problem.domain);
      // Under a derivative, the strength's own slopes would count too.
      const double strength =
          source.derivative.empty() ? value_at(source.strength, source) : source.strength.constant().value_or(NAN);
      const auto is_as_high = [&](const Equation& own) {
        return derivative_orders({own}, problem.field_count(), 0, dimension)[top->first] >= order;
      };
      if (!top || std::isnan(strength) || std::ranges::count_if(problem.equations, is_as_high) > 1 ||
          leaves_delta(equation, source, order)) {
        continue;
      }
      Expr part = -strength / top->second * fundamental_solution(source.levels, order);
      std::ranges::for_each(source.derivative, [&](int axis) { part = expand(diff(part, axis)); });
      known[top->first] = known[top->first] + part;
      // It is zero at every node, and takes the known part out of the flux that a weak row reads.
      equation.residual = equation.residual - top->second * principal(part, order, dimension);
      source.strength = 0;
    }
  }
  return {std::move(problem), known};
}

} // namespace pwnn
