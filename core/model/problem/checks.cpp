#include "model/problem/draft.hpp"

#include "base/limits.hpp"
#include "base/wording.hpp"
#include "model/problem/expressions.hpp"
#include "model/problem/orders.hpp"

#include <algorithm>
#include <cmath>

namespace pwnn {
namespace {

enum class Place { Inside, Boundary };

void check_evaluable(const Expr& e, const std::string& subject, const Location& where, Place place) {
  const Expr expanded = located(where, [&] { return expand(e); });
  if (place == Place::Inside && contains(expanded, Op::Column)) {
    refuse(where, subject + " uses dn or the normal, which exist only on the boundary");
  }
  std::size_t high = 0;
  for (const Expr& leaf : collect({expanded}, Op::Field)) {
    if (leaf.derivative().size() > 2 && ++high > limits::high_derivatives) {
      refuse(where, subject + " passes the limit of " + std::to_string(limits::high_derivatives) +
                        " different derivatives of third or fourth order; split it with a further unknown, such as v = "
                        "laplace(u)");
    }
    if (std::ssize(leaf.derivative()) > limits::derivative_order) {
      refuse(where, subject + " has a derivative of order " + std::to_string(leaf.derivative().size()) +
                        "; the limit is " + std::to_string(limits::derivative_order));
    }
  }
  for (const Expr& leaf : collect({expanded}, Op::Constant)) {
    if (!std::isfinite(leaf.constant().value_or(0))) {
      refuse(where, subject + " holds a constant that is not finite");
    }
  }
}

void check_expression(const Expr& e, const std::string& subject, const Location& where, Place place) {
  if (!is_trainable(located(where, [&] { return expand(e); }))) {
    refuse(where, subject + " holds no unknown");
  }
  check_evaluable(e, subject, where, place);
}

void check_equations(const StatedEquations& equations, Place place, const Location& otherwise) {
  for (const auto& [equation, where] : equations) {
    check_expression(equation.residual, in_quotes(equation.text), where.file.empty() ? otherwise : where, place);
  }
}

void check_functional(const Functional& term, const Domain& domain, const Location& where) {
  const Frame frame = domain.frame();
  if (term.type != Functional::Type::At) {
    if (frame.space == 0) {
      refuse(where, "mean and integral are over space, and the domain has none");
    }
    return;
  }
  const auto given = std::ssize(term.point);
  const std::vector<std::string>& axes = domain.axis_names();
  const std::vector<std::string> full(axes.begin(), axes.begin() + frame.space + (frame.time ? 1 : 0));
  if (given == 0 || given < frame.space || given > std::ssize(full)) {
    refuse(where, "a point here is written at(u, " + joined(full) + ")");
  }
  std::vector<double> point = term.point;
  for (auto axis = given; axis < frame.axes(); ++axis) {
    point.push_back(domain.bounds()[axis].middle());
  }
  if (!domain.contains(point.data(), 1e-6)) {
    refuse(where,
           "the point " + point_text({axes.begin(), axes.begin() + given}, point.data()) + " lies outside the domain");
  }
}

bool varies_in_space(const Expr& e, const Domain& domain) {
  return contains(e, Op::Field) || std::ranges::any_of(collect({e}, Op::Coordinate), [&](const Expr& leaf) {
           return leaf.index() < domain.frame().space;
         });
}

void check_constraint(const Constraint& constraint, const Domain& domain, const Location& where) {
  const std::string subject = in_quotes(constraint.text);
  if (constraint.terms.empty() || varies_in_space(constraint.rest, domain) || contains(constraint.rest, Op::Column)) {
    refuse(where, "in the constraint " + subject +
                      ", fields and space coordinates must stand inside mean(...), "
                      "integral(...) or at(...)");
  }
  for (const Functional& term : constraint.terms) {
    check_expression(term.integrand, "a term of " + subject, where,
                     term.parts.empty() ? Place::Inside : Place::Boundary);
    check_functional(term, domain, where);
  }
}

void check_quantity_term(const Functional& term, const std::string& subject, const Domain& domain,
                         const Location& where) {
  const auto is_part = [&](int part) { return part >= 0 && part < std::ssize(domain.parts()); };
  if (!std::ranges::all_of(term.parts, is_part) || (term.type == Functional::Type::At && !term.parts.empty())) {
    refuse(where, subject + " has a term with parts that do not apply: they are indices into Domain::parts(), for a "
                            "mean or an integral");
  }
  if (term.parts.empty() && contains(located(where, [&] { return expand(term.integrand); }), Op::Column)) {
    refuse(where, subject + " uses dn or the normal " +
                      (term.type == Functional::Type::At ? "at a point" : "inside the domain") +
                      "; they need a part of the boundary, as in integral(dn(u), boundary)");
  }
  check_evaluable(term.integrand, subject, where, Place::Boundary);
  // Without space, an unknown by itself is a point value.
  if (domain.frame().space > 0 || term.type != Functional::Type::At || !term.point.empty()) {
    check_functional(term, domain, where);
  }
}

void check_quantity(const DerivedQuantity& quantity, const Domain& domain, const Location& where) {
  if (quantity.name.empty()) {
    refuse(where, "a quantity needs a name");
  }
  const std::string subject = "the quantity " + in_quotes(quantity.name);
  if (varies_in_space(quantity.value, domain)) {
    refuse(where,
           "in " + subject + ", fields and space coordinates must stand inside mean(...), integral(...) or at(...)");
  }
  for (const Expr& leaf : collect({quantity.value}, Op::Column)) {
    if (leaf.index() >= std::ssize(quantity.terms)) {
      refuse(where, subject + " uses column(" + std::to_string(leaf.index()) + "), but has " +
                        counted(quantity.terms.size(), "term"));
    }
  }
  for (const Functional& term : quantity.terms) {
    check_quantity_term(term, subject, domain, where);
  }
}

void check_layer(const Statements& statements, const Draft& draft) {
  for (const StatedCondition& condition : statements.conditions) {
    check_equations(condition.equations, Place::Boundary, draft.where);
  }
  for (const std::optional<StatedEquations>* list : {&statements.initial, &statements.final}) {
    if (*list && !(*list)->empty() && !draft.domain.frame().time) {
      refuse((*list)->front().where, std::string(list == &statements.initial ? "an initial" : "a final") +
                                         " condition needs time: add `time = [start, end]` to [domain]");
    }
    check_equations(list->value_or(StatedEquations{}), Place::Inside, draft.where);
  }
  if (statements.constraints) {
    for (const auto& [constraint, where] : *statements.constraints) {
      check_constraint(constraint, draft.domain, where);
    }
  }
  if (statements.energy) {
    check_expression(statements.energy->value, "the energy", statements.energy->where, Place::Inside);
  }
}

void check_measurements(const Measurements& data, int fields, const Draft& draft) {
  const std::string subject = "the data " + in_quotes(data.name);
  if (data.field < 0 || data.field >= fields) {
    refuse(draft.where, subject + " belong to no field");
  }
  if (data.values.empty() || data.points.columns != draft.domain.frame().axes() ||
      data.points.size() != data.values.size()) {
    refuse(draft.where, subject + " need one point (" + joined(draft.domain.axis_names()) + ") for each value");
  }
  if (!std::all_of(data.values.begin(), data.values.end(), [](double value) { return std::isfinite(value); })) {
    refuse(draft.where, subject + " hold a value that is not finite");
  }
  if (data.noise ? !(*data.noise > 0) : data.redraw_noise) {
    refuse(draft.where, subject + " need a noise above 0" +
                            (data.redraw_noise ? ", to redraw it" : "; leave it out to have it estimated"));
  }
}

void check_used(const Problem& problem, const Draft& draft) {
  std::vector<Equation> equations = problem.equations;
  std::ranges::for_each(problem.nonlocal, [&](const NonlocalTerm& term) { equations.push_back({term.integrand}); });
  const std::vector<int> orders = derivative_orders(equations, draft.symbols.unknowns().size(), 0, 0);
  for (std::size_t i = 0; i < orders.size(); ++i) {
    if (orders[i] < 0) {
      const std::string& name = problem.unknowns[i];
      refuse(draft.symbols.where(name), "the unknown " + in_quotes(name) + " stands in no equation");
    }
  }
  Vector all = expressions_of(problem);
  std::ranges::for_each(problem.nonlocal, [&](const NonlocalTerm& term) { all.push_back(field(term.unknown)); });
  const auto check = [&](Op op, const std::vector<std::string>& names) {
    const Vector leaves = collect(all, op);
    for (int i = 0; i < std::ssize(names); ++i) {
      if (std::none_of(leaves.begin(), leaves.end(), [i](const Expr& leaf) { return leaf.index() == i; })) {
        refuse(draft.symbols.where(names[i]),
               in_quotes(names[i]) + " cannot be inferred: it stands in no equation, condition or constraint");
      }
    }
  };
  const Names names = problem.names();
  check(Op::Field, names.fields);
  check(Op::Scalar, names.scalars);
}

// The number of initial values that the equations call for. Counted by unknown and by equation, it is at most either.
std::size_t order_in_time(const Problem& problem) {
  const int time = problem.domain.frame().time_axis();
  const auto orders = [&](const std::vector<Equation>& equations) {
    return derivative_orders(equations, problem.unknowns.size(), time, time + 1);
  };
  int by_unknown = 0;
  for (const int order : orders(problem.equations)) {
    by_unknown += std::max(order, 0);
  }
  int by_equation = 0;
  for (const Equation& equation : problem.equations) {
    const std::vector<int> own = orders({equation});
    by_equation += std::max(*std::max_element(own.begin(), own.end()), 0);
  }
  return std::min(by_unknown, by_equation);
}

void check_initial(const Problem& problem, const Draft& draft) {
  const Frame frame = problem.domain.frame();
  const auto& initial = draft.stated.initial ? draft.stated.initial : draft.defaults.initial;
  const bool left_free = initial && initial->empty();
  if (!frame.time || left_free || !problem.data.empty()) {
    return;
  }
  // Without space, a value at any time does as well as one at the start.
  const std::size_t given =
      problem.initial.size() + problem.final.size() + (frame.space == 0 ? problem.constraints.size() : 0);
  const std::size_t needed = order_in_time(problem);
  if (given < needed) {
    const std::string& u = problem.unknowns.front();
    const std::string example =
        needed > problem.unknowns.size() ? "[\"" + u + " = ...\", \"dt(" + u + ") = ...\"]" : "\"" + u + " = ...\"";
    refuse(draft.conditions_where, "the time derivatives call for " + counted(needed, "initial condition") +
                                       ", but the problem has " + std::to_string(given) + "; write initial = " +
                                       example + " under [conditions], or \"free\" if none is meant");
  }
}

} // namespace

void check_statements(const Draft& draft) {
  if (draft.symbols.unknowns().empty()) {
    refuse(draft.where, "the problem has no unknowns");
  }
  if (draft.equations.empty() && !draft.stated.energy && !draft.defaults.energy) {
    refuse(draft.where, "the problem has no equations");
  }
  check_equations(draft.equations, Place::Inside, draft.where);
  check_layer(draft.defaults, draft);
  check_layer(draft.stated, draft);
  for (const auto& [quantity, where] : quantities_in_force(draft)) {
    check_quantity(quantity, draft.domain, where.file.empty() ? draft.where : where);
  }
}

void check_complete(const Problem& problem, const Draft& draft) {
  for (const Measurements& data : problem.data) {
    check_measurements(data, problem.field_count(), draft);
  }
  check_used(problem, draft);
  for (const Constraint& constraint : problem.constraints) {
    std::ranges::for_each(constraint.terms,
                          [&](const Functional& term) { check_functional(term, problem.domain, draft.where); });
  }
  if (problem.equations.size() + problem.nonlocal.size() < problem.unknowns.size() && problem.data.empty()) {
    refuse(draft.where, counted(problem.equations.size(), "equation") + " cannot determine " +
                            counted(problem.unknowns.size(), "unknown") + " (" + joined(problem.unknowns) + ")");
  }
  check_initial(problem, draft);
}

} // namespace pwnn
