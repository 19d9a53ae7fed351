#include "model/problem/draft.hpp"

#include "base/wording.hpp"
#include "model/problem/exact.hpp"
#include "model/problem/expressions.hpp"
#include "model/problem/nonlocal.hpp"
#include "model/problem/orders.hpp"
#include "model/problem/sources.hpp"
#include "model/problem/spectrum.hpp"
#include "model/problem/spread.hpp"

#include <algorithm>
#include <cmath>

namespace pwnn {
namespace {

// δE/δu = Σ_α (-1)^|α| ∂^α (∂E/∂(∂^α u))
std::vector<Equation> euler_lagrange(const Expr& energy, const Problem& problem) {
  Vector residuals(problem.unknowns.size());
  for (const Expr& leaf : collect({expand(energy)}, Op::Field)) {
    if (leaf.index() < std::ssize(residuals)) {
      Expr term = sensitivity(energy, leaf);
      for (const int axis : leaf.derivative()) {
        term = -diff(term, axis);
      }
      residuals[leaf.index()] = residuals[leaf.index()] + term;
    }
  }
  std::vector<Equation> equations;
  for (std::size_t i = 0; i < residuals.size(); ++i) {
    equations.push_back(
        {residuals[i].in(problem.domain.frame()), "the energy is stationary in " + problem.unknowns[i]});
  }
  return equations;
}

// A plugin's constraint fixes what its own conditions leave open, such as the constant in a pressure.
// A stated condition on the same field does that instead.
std::vector<Constraint> default_constraints(const Draft& draft) {
  std::vector<Equation> stated;
  for (const StatedCondition& condition : draft.stated.conditions) {
    for (const Stated<Equation>& equation : condition.equations) {
      stated.push_back(equation.value);
    }
  }
  std::vector<Constraint> kept;
  if (draft.defaults.constraints) {
    kept = values_of(*draft.defaults.constraints);
  }
  const auto is_fixed = [&](const Expr& leaf) {
    return std::any_of(stated.begin(), stated.end(),
                       [&](const Equation& equation) { return !sensitivity(equation.residual, leaf).is_zero(); });
  };
  std::erase_if(kept, [&](const Constraint& constraint) {
    return std::any_of(constraint.terms.begin(), constraint.terms.end(), [&](const Functional& term) {
      return term.integrand.op() == Op::Field && is_fixed(term.integrand);
    });
  });
  return kept;
}

// `e` without its terms that hold nothing sought.
Expr sought_terms(const Expr& e) {
  if (!is_trainable(e)) {
    return 0.0;
  }
  if (e.op() != Op::Add && e.op() != Op::Subtract) {
    return e;
  }
  const Vector sides = e.arguments();
  return pwnn::apply(e.op(), {sought_terms(sides[0]), sought_terms(sides[1])});
}

void manufacture(std::vector<Equation>& equations, const ExactSolution& solution, const Problem& problem) {
  for (Equation& equation : equations) {
    const Expr left = sought_terms(equation.residual);
    equation.residual = (left - solution.into(left)).in(problem.domain.frame());
    // Where the solution's flux jumps, the source holds a delta.
    Equation weak{substitute(left, [&](const Expr& leaf) {
      return leaf.op() == Op::Field || leaf.op() == Op::Scalar ? solution.into(leaf) : leaf;
    })};
    const Expr whole = left - weak.residual;
    separate_sources(weak, problem.domain);
    equation.residual = weak.sources.empty() || &equations != &problem.equations ? equation.residual : whole;
    equation.text = to_string(left, problem.names(), 80) + " = (manufactured)";
  }
}

void manufacture(Constraint& constraint, const ExactSolution& solution, const Domain& domain) {
  const std::vector<double> values = constraint_values(constraint, solution, domain, spread_points(domain, 4));
  const auto [low, high] = std::minmax_element(values.begin(), values.end());
  // Only a constant can be derived by quadrature. Any other constraint stays as it was written.
  if (*high - *low <= 1e-12 * std::max(std::abs(*low), std::abs(*high))) {
    constraint.rest = constraint.rest - values[0];
    constraint.text += " (value manufactured)";
  }
}

// What is given of each unknown where nothing was stated: its value, and its slope too for a fourth-order operator.
std::vector<Equation> essential_conditions(const Problem& problem) {
  const Frame frame = problem.domain.frame();
  const std::vector<int> orders = derivative_orders(problem.equations, problem.unknowns.size(), 0, frame.space);
  std::vector<Equation> equations;
  for (int i = 0; i < std::ssize(orders); ++i) {
    equations.push_back({field(i, frame), ""});
    if (orders[i] > 2) {
      equations.push_back({dn(field(i, frame)), ""});
    }
  }
  return equations;
}

std::vector<Equation> initial_state(const Problem& problem) {
  const Frame frame = problem.domain.frame();
  const int time = frame.time_axis();
  const std::vector<int> orders = derivative_orders(problem.equations, problem.unknowns.size(), time, time + 1);
  std::vector<Equation> equations;
  for (int i = 0; i < std::ssize(orders); ++i) {
    for (int order = 0; order < orders[i]; ++order) {
      equations.push_back({field(i, frame, Derivative(order, time)), ""});
    }
  }
  return equations;
}

ExactSolution solution_to_manufacture(const Draft& draft, const Names& names) {
  Reference merged = draft.defaults.solution;
  for (const std::string& name : draft.stated.solution.names()) {
    merged.take(name, draft.stated.solution);
  }
  if (const std::optional<ExactSolution> solution = ExactSolution::from(merged, names)) {
    return *solution;
  }
  std::vector<std::string> missing = sought_names(names);
  std::erase_if(missing, [&](const std::string& name) { return merged.formula(name).has_value(); });
  refuse(draft.where, "manufacture = true needs [exact] to give " + joined(missing));
}

void manufacture(Problem& problem, const Draft& draft) {
  const ExactSolution solution = solution_to_manufacture(draft, problem.names());
  if (draft.stated.energy && !draft.equations.empty()) {
    refuse(draft.stated.energy->where, "manufacture = true cannot add a source to both the equations and the energy; "
                                       "state only one of them");
  }
  if (problem.energy && draft.equations.empty()) {
    for (int i = 0; i < std::ssize(problem.equations); ++i) {
      *problem.energy =
          *problem.energy - solution.into(problem.equations[i].residual) * field(i, problem.domain.frame());
    }
  } else {
    problem.energy.reset();
  }
  if (problem.domain.frame().time && !draft.stated.initial && !draft.defaults.initial && problem.final.empty()) {
    problem.initial = initial_state(problem);
  }
  manufacture(problem.equations, solution, problem);
  manufacture(problem.initial, solution, problem);
  manufacture(problem.final, solution, problem);
  for (BoundaryCondition& condition : problem.conditions) {
    manufacture(condition.equations, solution, problem);
  }
  for (Constraint& constraint : problem.constraints) {
    manufacture(constraint, solution, problem.domain);
  }
}

Location where_stated(const Equation& equation, const Draft& draft) {
  StatedEquations all = draft.equations;
  const auto add = [&](const StatedEquations& more) { all.insert(all.end(), more.begin(), more.end()); };
  std::ranges::for_each(draft.stated.conditions, add, &StatedCondition::equations);
  add(draft.stated.initial.value_or(StatedEquations{}));
  add(draft.stated.final.value_or(StatedEquations{}));
  const auto found = std::ranges::find(all, equation.text, [](const auto& stated) { return stated.value.text; });
  return found == all.end() || found->where.file.empty() ? draft.where : found->where;
}

/// Leaves no delta and no derivative of a step in any expression.
void settle_jumps(Problem& problem, const Draft& draft) {
  const Domain& domain = problem.domain;
  const auto each = [&](std::vector<Equation>& equations, const std::function<void(Equation&)>& settle) {
    for (Equation& equation : equations) {
      located(where_stated(equation, draft), [&] {
        separate_sources(equation, domain);
        settle(equation);
        if (problem.spectrum) {
          check_eigen_equation(equation, problem);
        }
      });
    }
  };
  const auto require_none = [](const Equation& equation) {
    if (!equation.sources.empty()) {
      throw InputError("a delta, or the derivative of a step, can stand only in equations and in conditions on the "
                       "boundary; for a value at a point, write at(u, ...)");
    }
  };
  each(problem.equations, [&](Equation& equation) { settle_sources(equation, domain); });
  for (BoundaryCondition& condition : problem.conditions) {
    each(condition.equations, [&](const Equation& equation) { check_boundary_sources(equation, domain); });
  }
  each(problem.initial, require_none);
  each(problem.final, require_none);
  if (has_sources(problem)) {
    problem.energy.reset();
  }
  Problem rest{.energy = problem.energy,
               .constraints = problem.constraints,
               .quantities = problem.quantities,
               .nonlocal = problem.nonlocal};
  for_each_expression(rest, [&](Expr& e) {
    Equation term{e};
    located(draft.where, [&] {
      separate_sources(term, domain);
      require_none(term);
    });
    e = term.residual;
  });
  std::tie(problem.energy, problem.constraints, problem.quantities, problem.nonlocal) =
      std::tie(rest.energy, rest.constraints, rest.quantities, rest.nonlocal);
}

} // namespace

std::vector<Stated<DerivedQuantity>> quantities_in_force(const Draft& draft) {
  std::vector<Stated<DerivedQuantity>> quantities = draft.defaults.quantities;
  for (const Stated<DerivedQuantity>& stated : draft.stated.quantities) {
    std::erase_if(quantities, [&](const auto& earlier) { return earlier.value.name == stated.value.name; });
    quantities.push_back(stated);
  }
  return quantities;
}

Problem assemble(const Draft& draft) {
  check_statements(draft);
  const Symbols& symbols = draft.symbols;
  Problem problem{draft.domain, symbols.unknowns(), symbols.inferred_fields(), symbols.inferred_scalars(),
                  values_of(draft.equations)};
  if (const auto& energy = draft.stated.energy ? draft.stated.energy : draft.defaults.energy) {
    problem.energy = energy->value;
    if (problem.equations.empty()) {
      problem.equations = euler_lagrange(energy->value, problem);
    }
  }
  if (const auto& initial = draft.stated.initial ? draft.stated.initial : draft.defaults.initial) {
    problem.initial = values_of(*initial);
  }
  if (const auto& final = draft.stated.final ? draft.stated.final : draft.defaults.final) {
    problem.final = values_of(*final);
  }
  problem.spectrum = draft.spectrum;
  problem.constraints = draft.stated.constraints ? values_of(*draft.stated.constraints) : default_constraints(draft);
  problem.conditions =
      assign_conditions(draft, draft.manufacture ? essential_conditions(problem) : std::vector<Equation>{});
  problem.data = draft.stated.data.empty() ? draft.defaults.data : draft.stated.data;
  problem.quantities = values_of(quantities_in_force(draft));
  located(draft.where, [&] { symbols.remote().settle(problem); });
  if (draft.manufacture) {
    if (problem.unknowns.size() > symbols.unknowns().size()) {
      refuse(draft.where,
             "manufacture = true cannot work out integrals or values at other places; state the source yourself");
    }
    manufacture(problem, draft);
  }
  if (problem.spectrum) {
    located(draft.where, [&] { check_eigenproblem(problem); });
  }
  settle_jumps(problem, draft);
  located(draft.where, [&] { settle_history(problem); });
  check_complete(problem, draft);
  return problem;
}

} // namespace pwnn
