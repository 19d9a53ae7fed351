#include "model/problem/expressions.hpp"

#include <algorithm>

namespace pwnn {

void for_each_equation(Problem& problem, const std::function<void(Equation&)>& visit) {
  std::ranges::for_each(problem.equations, visit);
  for (BoundaryCondition& condition : problem.conditions) {
    std::ranges::for_each(condition.equations, visit);
  }
  std::ranges::for_each(problem.initial, visit);
  std::ranges::for_each(problem.final, visit);
}

void for_each_expression(Equation& equation, const std::function<void(Expr&)>& visit) {
  visit(equation.residual);
  for (Source& source : equation.sources) {
    visit(source.strength);
    std::ranges::for_each(source.levels, visit);
  }
}

void for_each_expression(Problem& problem, const std::function<void(Expr&)>& visit) {
  for_each_equation(problem, [&](Equation& equation) { for_each_expression(equation, visit); });
  if (problem.energy) {
    visit(*problem.energy);
  }
  for (Constraint& constraint : problem.constraints) {
    std::ranges::for_each(constraint.terms, visit, &Functional::integrand);
    visit(constraint.rest);
  }
  for (NonlocalTerm& term : problem.nonlocal) {
    visit(term.integrand);
    std::ranges::for_each(term.place, visit);
    std::ranges::for_each(term.limits, visit);
    if (term.history) {
      visit(*term.history);
    }
  }
  for (DerivedQuantity& quantity : problem.quantities) {
    std::ranges::for_each(quantity.terms, visit, &Functional::integrand);
    visit(quantity.value);
  }
}

Vector expressions_of(Problem problem) {
  Vector all;
  problem.quantities.clear();
  for_each_expression(problem, [&](const Expr& e) { all.push_back(e); });
  return all;
}

Vector residuals_of(const std::vector<Equation>& equations) {
  Vector residuals(equations.size());
  std::ranges::transform(equations, residuals.begin(), &Equation::residual);
  return residuals;
}

bool has_sources(Problem problem) {
  bool found = false;
  for_each_equation(problem, [&](const Equation& equation) { found = found || !equation.sources.empty(); });
  return found;
}

bool constrains_given_times(const Problem& problem) {
  const Frame frame = problem.domain.frame();
  const auto names_time = [&](const Functional& term) {
    return std::ssize(term.point) > frame.space || frame.space == 0;
  };
  return frame.time && std::ranges::any_of(problem.constraints, [&](const Constraint& constraint) {
           return std::ranges::any_of(constraint.terms, names_time);
         });
}

} // namespace pwnn
