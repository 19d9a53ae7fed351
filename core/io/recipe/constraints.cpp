#include "base/wording.hpp"
#include "io/recipe/readers.hpp"
#include "model/problem/functionals.hpp"

namespace pwnn {
namespace {

Constraint separate_constraint(const Expr& residual, const Functionals& functionals, const Entry& entry) {
  Constraint constraint{{}, {}, entry.text};
  for (const Expr& leaf : collect({expand(residual)}, Op::Field)) {
    const Functional* term = functionals.term_of(leaf);
    if (term == nullptr) {
      continue;
    }
    const std::optional<double> factor = sensitivity(residual, leaf).constant();
    if (!factor || *factor == 0 || !leaf.derivative().empty()) {
      refuse(entry.where, "a constraint must be a sum of mean(...), integral(...) and at(...), with numbers as factors;"
                          " put anything else inside them");
    }
    constraint.terms.emplace_back(*term).integrand = *factor * term->integrand;
  }
  constraint.rest = substitute(expand(residual), [&](const Expr& leaf) {
    return functionals.term_of(leaf) != nullptr ? std::optional<Expr>(0.0) : std::nullopt;
  });
  return constraint;
}

} // namespace

std::vector<Constraint> read_constraints(const Entry& entry, Scope scope, const Domain& domain) {
  Functionals functionals(scope, domain); // NOLINT(misc-const-correctness): parsing in the scope adds to it
  std::vector<Constraint> constraints;
  for (const Expr& residual : parse_equation(entry.as_text(), scope, entry.where)) {
    constraints.push_back(separate_constraint(residual, functionals, entry));
  }
  return constraints;
}

} // namespace pwnn
