#include "solve/dense/constraint_check.hpp"

#include "form/loss/constraint_sizes.hpp"
#include "model/problem/spread.hpp"
#include "solve/dense/integrator.hpp"

#include <algorithm>
#include <cmath>

namespace pwnn {
namespace {

/// Sixteen times the nodes that the loss takes at the most, so that the miss is that rule's and not this one's.
constexpr std::size_t finer_constraint_nodes = 32768;
constexpr std::size_t size_probes = 128;
/// Of their assumed size: terms that should vanish have no size of their own.
constexpr double vanishing_terms = 0.1;

} // namespace

ResidualCheck check_constraints(const Training& training, const Random& random) {
  const Problem& problem = training.setup().problem;
  const std::vector<double>& parameters = training.trial().parameters;
  const Integrator integrator = domain_integrator(problem.domain, finer_constraint_nodes, random);
  const Points point{problem.domain.frame().axes(), quantity_point(problem.domain)};
  ResidualCheck worst;
  for (const Constraint& constraint : problem.constraints) {
    if (std::ranges::count(constraint.terms, Functional::Type::At, &Functional::type) > 0) {
      continue;
    }
    double sum = evaluate(training.engine(), parameters, {constraint.rest}, point).values.front();
    double size = 0;
    double assumed = 0;
    for (const Functional& term : constraint.terms) {
      for (const double part : rows_of(training.engine(), integrator(term), parameters)) {
        sum += part;
        size += std::abs(part);
      }
      assumed += measure_of(term, problem.domain) * term_size(problem, training.setup().scales, term.integrand,
                                                              spread_points(problem.domain, size_probes));
    }
    size = std::max(size, constraint.rest.is_zero() ? vanishing_terms * assumed : 0);
    if (const double miss = std::abs(sum) / size; miss > worst.rms) {
      worst = {"constraint on a finer rule: " + constraint.text, miss, miss, point.values};
    }
  }
  return worst;
}

} // namespace pwnn
