#include "model/problem/spectrum.hpp"

#include "base/wording.hpp"
#include "model/expr/operations.hpp"
#include "model/expr/traversal.hpp"
#include "model/problem/expressions.hpp"

#include <algorithm>

namespace pwnn {
namespace {

void check_pencil(const Expr& term, const std::string& text, const Problem& problem) {
  const Expr e = expand(term);
  const std::string subject = "in an eigenproblem, " + in_quotes(text);
  const auto switches_on = [&](Op leaf) {
    return std::ranges::any_of(post_order({e}),
                               [&](const Expr& node) { return is_step(node.op()) && contains(node, leaf); });
  };
  if (contains(sensitivity(e, scalar(0)), Op::Scalar) || switches_on(Op::Scalar)) {
    const std::string& name = problem.inferred_scalars[0].name;
    throw InputError(subject + " must be linear in " + in_quotes(name) + "; for " + name +
                     "^2, seek that square as the eigenvalue");
  }
  const auto is_nonlinear = [&](const Expr& leaf) { return contains(sensitivity(e, leaf), Op::Field); };
  if (std::ranges::any_of(collect({e}, Op::Field), is_nonlinear) || switches_on(Op::Field)) {
    throw InputError(subject + " must be linear in the unknowns");
  }
  if (!substitute_fields(e, Vector(problem.field_count())).is_zero()) {
    throw InputError(subject + " must hold where all unknowns are zero; leave out its sources and given values");
  }
}

} // namespace

void check_eigen_equation(const Equation& equation, const Problem& problem) {
  check_pencil(equation.residual, equation.text, problem);
  std::ranges::for_each(equation.sources,
                        [&](const Source& source) { check_pencil(source.strength, equation.text, problem); });
}

void check_eigenproblem(const Problem& problem) {
  const Frame frame = problem.domain.frame();
  if (frame.time || frame.parameters > 0 || frame.space > 3) {
    throw InputError("an eigenproblem has one to three dimensions of space, and no time or [parameters]");
  }
  if (problem.inferred_scalars.size() != 1 || !problem.inferred_fields.empty() || !problem.data.empty()) {
    throw InputError("an eigenproblem cannot have [infer] or [[data]]");
  }
  for (const Constraint& constraint : problem.constraints) {
    check_pencil(constraint.rest, constraint.text + " (modes are normalised without it)", problem);
    for (const Functional& term : constraint.terms) {
      check_pencil(term.integrand, constraint.text + " (modes are normalised without it)", problem);
    }
  }
  std::ranges::for_each(problem.nonlocal,
                        [&](const NonlocalTerm& term) { check_pencil(term.integrand, term.text, problem); });
}

std::string mode_name(const std::string& name, int mode) {
  return name + "_" + std::to_string(mode + 1);
}

Problem with_modes(const Problem& problem) {
  Problem all{problem.domain};
  for (int mode = 0; mode < problem.spectrum.value().count; ++mode) {
    const int first = mode * problem.field_count();
    std::ranges::transform(problem.unknowns, std::back_inserter(all.unknowns),
                           [&](const std::string& name) { return mode_name(name, mode); });
    all.inferred_scalars.push_back({mode_name(problem.inferred_scalars[0].name, mode)});
    for (Equation equation : problem.equations) {
      for_each_expression(equation, [&](Expr& e) {
        e = substitute(e, [&](const Expr& leaf) {
          return leaf.op() == Op::Field    ? field(first + leaf.index(), leaf.frame(), leaf.derivative())
                 : leaf.op() == Op::Scalar ? scalar(mode)
                                           : leaf;
        });
      });
      all.equations.push_back(std::move(equation));
    }
  }
  return all;
}

} // namespace pwnn
