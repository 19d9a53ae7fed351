#include "solve/restate/time_axis.hpp"

#include "model/expr/restricted.hpp"
#include "model/expr/traversal.hpp"
#include "model/problem/expressions.hpp"
#include "model/problem/orders.hpp"
#include "model/problem/parts.hpp"
#include "model/problem/sources.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace pwnn {
namespace {

/// Keeps the levels of a source in their plain form.
void scale_time(Source& source, int axis, double factor) {
  for (Expr& level : source.levels) {
    if (const std::optional<LevelPlane> plane = plane_of(level); plane && plane->axis == axis) {
      level = coordinate(axis) - plane->position;
      source.strength = source.strength / std::abs(plane->slope);
    }
  }
  source.strength = std::pow(factor, std::ranges::count(source.derivative, axis)) * source.strength;
}

/// The quantity's terms at the end of time, which is the part `last` of the steady problem.
DerivedQuantity at_end(const DerivedQuantity& quantity, const Domain& domain, int last) {
  const int axis = domain.frame().time_axis();
  const double end = domain.bounds()[axis].high;
  DerivedQuantity flat{quantity.name};
  flat.tolerance = quantity.tolerance;
  const auto add = [&](Functional term) {
    if (term.type == Functional::Type::At) {
      term.point.resize(axis + 1, end);
    }
    flat.terms.push_back(std::move(term));
    return column(static_cast<int>(flat.terms.size()) - 1);
  };
  flat.value = substitute(restricted(quantity.value, axis, end), [&](const Expr& leaf) -> std::optional<Expr> {
    if (leaf.op() != Op::Column) {
      return std::nullopt;
    }
    const Functional& term = quantity.terms[leaf.index()];
    if (term.parts.empty()) {
      return add({term.type, term.integrand, term.point,
                  term.type == Functional::Type::At ? std::vector<int>{} : std::vector{last}});
    }
    Expr sum; // The boundary of a line is its ends.
    for (const int part : term.parts) {
      const bool is_low = domain.parts()[part].names.front().ends_with("_min");
      const Expr integrand = substitute(
          term.integrand, [&](const Expr& own) { return own.op() == Op::Column ? Expr(is_low ? -1 : 1) : own; });
      sum = sum + add({Functional::Type::At, integrand, {is_low ? domain.bounds()[0].low : domain.bounds()[0].high}});
    }
    return term.type == Functional::Type::Mean ? sum / static_cast<double>(term.parts.size()) : sum;
  });
  return flat;
}

} // namespace

Problem with_scaled_time(Problem problem, double factor) {
  const int axis = problem.domain.frame().time_axis();
  const Interval time = problem.domain.bounds()[axis];
  const auto [low, high] = std::minmax({factor * time.low, factor * time.high});
  problem.domain = problem.domain.with_time({low, high}).with_axis_shown_as(axis, "t", 1 / factor);
  Rewriter scale(
      [&](const Expr& e) -> std::optional<Expr> {
        if (e.op() == Op::Field) {
          return std::pow(factor, std::ranges::count(e.derivative(), axis)) * e;
        }
        return e.op() == Op::Coordinate && e.index() == axis ? std::optional(1 / factor * e) : std::nullopt;
      },
      [&](const Expr& e, const Vector& arguments) {
        return (e.op() == Op::Partial && e.index() == axis ? factor : 1) * with_arguments(e, arguments);
      });
  for_each_expression(problem, [&](Expr& e) { e = scale(e); });
  for_each_equation(problem, [&](Equation& equation) {
    std::ranges::for_each(equation.sources, [&](Source& source) { scale_time(source, axis, factor); });
  });
  std::ranges::for_each(problem.nonlocal, [&](NonlocalTerm& term) { term.place[axis] = factor * term.place[axis]; });
  const auto move = [&](Functional& term) {
    if (std::ssize(term.point) > axis) {
      term.point[axis] *= factor;
    }
  };
  std::ranges::for_each(problem.constraints, [&](Constraint& own) { std::ranges::for_each(own.terms, move); });
  std::ranges::for_each(problem.quantities, [&](DerivedQuantity& own) { std::ranges::for_each(own.terms, move); });
  for (Measurements& data : problem.data) {
    for (std::size_t i = 0; i < data.points.size(); ++i) {
      data.points[i][axis] *= factor;
    }
  }
  if (factor < 0) {
    std::swap(problem.initial, problem.final);
  }
  return problem;
}

Problem with_time_as_space(Problem problem) {
  const Domain domain = problem.domain;
  const int axis = domain.frame().time_axis();
  Domain flat(domain.bounds());
  for (int other = 0; other < axis; ++other) {
    flat = domain.is_periodic(other) ? flat.with_periodic(other) : flat;
  }
  const auto face = [&](int along, bool is_low) {
    return parts_named(flat, flat.axis_names()[along] + (is_low ? "_min" : "_max")).front();
  };
  for (BoundaryCondition& condition : problem.conditions) {
    for (int& part : condition.parts) {
      part = face(domain.parts()[part].axis, domain.parts()[part].names.front().ends_with("_min"));
    }
  }
  problem.conditions.push_back({"initial", {face(axis, true)}, std::exchange(problem.initial, {})});
  problem.conditions.push_back({"final", {face(axis, false)}, std::exchange(problem.final, {})});
  for (DerivedQuantity& quantity : problem.quantities) {
    quantity = at_end(quantity, domain, face(axis, false));
  }
  for (int index = 0; index < std::ssize(problem.inferred_fields); ++index) {
    problem.inferred_fields[index].axes = axes_of_inferred(problem, static_cast<int>(problem.unknowns.size()) + index);
  }
  problem.energy.reset();
  problem.domain = flat.with_axis_shown_as(axis, "t", domain.shown_value(axis, 1));
  for_each_expression(problem, [&](Expr& e) { e = e.in(flat.frame()); });
  return problem;
}

} // namespace pwnn
