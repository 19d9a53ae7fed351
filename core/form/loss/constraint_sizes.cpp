#include "form/loss/constraint_sizes.hpp"

#include "form/loss/terms.hpp"
#include "model/problem/places.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace pwnn {
namespace {

constexpr std::size_t constraint_probes = 256;
/// Powers of two between which the size is sought, by bisection.
constexpr Interval size_exponents = {-256, 256};
/// Of the given value: what is left below this is rounding.
constexpr double least_lack = 1e-12;

} // namespace

double measure_of(const Functional& term, const Domain& domain) {
  double measure = term.parts.empty() ? domain.volume() : 0;
  std::ranges::for_each(term.parts, [&](int part) { measure += domain.parts()[part].measure; });
  return term.type == Functional::Type::Integral ? measure : 1;
}

double size_for_constraint(const Problem& problem, const Constraint& constraint, std::span<const double> offsets) {
  const auto is_integral = [](const Functional& term) { return term.type == Functional::Type::Integral; };
  if (constraint.rest.is_zero() || !std::ranges::all_of(constraint.terms, is_integral)) {
    return 0;
  }
  const Points inside = spread_points(problem.domain, constraint_probes);
  // The weighted integrands at all probes, with each field moved by a constant.
  const auto parts_at = [&](double move) {
    std::vector<double> parts;
    for (const Functional& term : constraint.terms) {
      Random random(0);
      const Points points = term.parts.empty() ? inside
                                               : sample_parts(problem.domain, term.parts, constraint_probes,
                                                              *built_in_sampler("sobol"), random);
      const auto moved = [&](const Expr& leaf) { return leaf.derivative().empty() ? offsets[leaf.index()] + move : 0; };
      for (const double value : evaluate_with(problem, {term.integrand}, points, moved).values) {
        parts.push_back(value * measure_of(term, problem.domain) / static_cast<double>(points.size()));
      }
    }
    return parts;
  };
  const std::vector<double> at_rest = parts_at(0);
  const Points rests =
      evaluate_with(problem, {constraint.rest + std::reduce(at_rest.begin(), at_rest.end())}, inside, {});
  const double lack = column_rms(rests, 0);
  if (!(lack > least_lack * column_rms(evaluate_with(problem, {constraint.rest}, inside, {}), 0))) {
    return 0;
  }
  Interval exponents = size_exponents;
  while (exponents.length() > 1) {
    const std::vector<double> moved = parts_at(std::exp2(exponents.middle()));
    const double change = std::transform_reduce(moved.begin(), moved.end(), at_rest.begin(), 0.0, std::plus<>(),
                                                [](double a, double b) { return std::abs(a - b); });
    (change < lack ? exponents.low : exponents.high) = exponents.middle();
  }
  return exponents.low > size_exponents.low && exponents.high < size_exponents.high ? std::exp2(exponents.high) : 0;
}

} // namespace pwnn
