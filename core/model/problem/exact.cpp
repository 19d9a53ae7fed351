#include "model/problem/exact.hpp"

#include "model/expr/restricted.hpp"
#include "model/problem/expressions.hpp"
#include "model/problem/spread.hpp"

#include <algorithm>
#include <cmath>

namespace pwnn {
namespace {

constexpr std::size_t solution_probes = 128;
constexpr std::size_t quadrature_count = 4096;
constexpr double rounding_tolerance = 1e-8;
constexpr double quadrature_tolerance = 1e-3;

double largest_size(const std::vector<double>& values) {
  double largest = 0;
  for (const double value : values) {
    if (!std::isfinite(value)) {
      return std::nan("");
    }
    largest = std::max(largest, std::abs(value));
  }
  return largest;
}

double functional_value(const Functional& term, const ExactSolution& solution, const Domain& domain,
                        const double* point) {
  const int axes = domain.frame().axes();
  WeightedPoints rule{{static_cast<int>(term.point.size()), term.point}, {1.0}};
  if (term.type != Functional::Type::At) {
    Random random(0);
    rule = domain.quadrature(quadrature_count, random);
  }
  Points nodes{axes};
  for (std::size_t node = 0; node < rule.weights.size(); ++node) {
    for (int axis = 0; axis < axes; ++axis) {
      nodes.values.push_back(axis < rule.points.columns ? rule.points[node][axis] : point[axis]);
    }
  }
  const Points values = evaluate({solution.into(term.integrand)}, nodes, axes);
  double sum = 0;
  for (std::size_t node = 0; node < rule.weights.size(); ++node) {
    sum += rule.weights[node] * values.values[node];
  }
  return term.type == Functional::Type::Mean ? sum / domain.volume() : sum;
}

class Examiner {
public:
  Examiner(const ExactSolution& solution, const Domain& domain)
      : solution_(solution), domain_(domain), inside_(spread_points(domain, solution_probes)) {}

  [[nodiscard]] const Points& inside() const { return inside_; }

  [[nodiscard]] Mismatch equation(const std::string& name, const Expr& residual, const Points& points) const {
    // A term is as large as its leaf is anywhere in the domain: u = 0 on a boundary is judged by the size of u.
    double scale = 0;
    for (const Expr& leaf : collect({expand(residual)}, Op::Field)) {
      const double size = largest(leaf, inside_) * largest(sensitivity(residual, leaf), points);
      scale = std::isfinite(size) ? std::max(scale, size) : scale;
    }
    const double mismatch = largest(residual, points);
    return {name, mismatch, mismatch <= rounding_tolerance * scale};
  }

  [[nodiscard]] Mismatch constraint(const Constraint& constraint) const {
    double scale = 0;
    for (const Functional& term : constraint.terms) {
      const bool is_integral = term.type == Functional::Type::Integral;
      const double tolerance = term.type == Functional::Type::At ? rounding_tolerance : quadrature_tolerance;
      scale += largest(term.integrand, inside_) * (is_integral ? domain_.volume() : 1) * tolerance;
    }
    const double mismatch = largest_size(constraint_values(constraint, solution_, domain_, spread_points(domain_, 4)));
    return {"constraint " + constraint.text, mismatch, mismatch <= scale};
  }

private:
  [[nodiscard]] double largest(const Expr& e, const Points& points) const {
    return largest_size(evaluate({solution_.into(e)}, points, domain_.frame().axes()).values);
  }

  const ExactSolution& solution_;
  const Domain& domain_;
  Points inside_;
};

Points boundary_points(const Domain& domain, const std::vector<int>& parts) {
  const auto sampler = built_in_sampler("latin_hypercube");
  Random random(0);
  Points all;
  for (const int part : parts) {
    const Points points = domain.sample_boundary(part, solution_probes / 4, *sampler, random);
    all.columns = points.columns;
    all.values.insert(all.values.end(), points.values.begin(), points.values.end());
  }
  return all;
}

Points at_time(const Domain& domain, Points points, double time) {
  const int axis = domain.frame().time_axis();
  for (std::size_t point = 0; point < points.size(); ++point) {
    points[point][axis] = time;
  }
  return points;
}

// The values of each unknown on the two faces of a periodic axis agree, and so do its slopes.
Mismatch periodicity(const ExactSolution& solution, const Problem& problem, int axis, const Points& inside) {
  const Interval side = problem.domain.bounds()[axis];
  const auto on_face = [axis](const Expr& e, double position) { return restricted(e, axis, position); };
  Vector values;
  Vector jumps;
  for (std::size_t i = 0; i < problem.unknowns.size(); ++i) {
    for (const Expr& e : {solution.fields[i], side.length() * expand(diff(solution.fields[i], axis))}) {
      values.push_back(e);
      jumps.push_back(on_face(e, side.high) - on_face(e, side.low));
    }
  }
  const double mismatch = largest_size(evaluate(jumps, inside, inside.columns).values);
  const double scale = largest_size(evaluate(values, inside, inside.columns).values);
  return {"periodic in " + problem.domain.axis_names()[axis], mismatch, mismatch <= rounding_tolerance * scale};
}

} // namespace

std::vector<std::string> sought_names(const Names& names) {
  std::vector<std::string> all = names.fields;
  all.insert(all.end(), names.scalars.begin(), names.scalars.end());
  return all;
}

std::optional<ExactSolution> ExactSolution::from(const Reference& reference, const Names& names) {
  ExactSolution solution;
  for (const std::string& name : sought_names(names)) {
    const std::optional<Expr> formula = reference.formula(name);
    if (!formula) {
      return std::nullopt;
    }
    (solution.fields.size() < names.fields.size() ? solution.fields : solution.scalars).push_back(*formula);
  }
  return solution;
}

std::vector<double> constraint_values(const Constraint& constraint, const ExactSolution& solution, const Domain& domain,
                                      const Points& points) {
  std::vector<double> values = evaluate({solution.into(constraint.rest)}, points, points.columns).values;
  for (std::size_t point = 0; point < points.size(); ++point) {
    for (const Functional& term : constraint.terms) {
      values[point] += functional_value(term, solution, domain, points[point]);
    }
  }
  return values;
}

std::vector<Mismatch> mismatches(const ExactSolution& solution, const Problem& problem) {
  const Domain& domain = problem.domain;
  const Examiner examiner(solution, domain);
  std::vector<Mismatch> all;
  const auto examine = [&](const std::string& place, const std::vector<Equation>& equations, const Points& points) {
    for (const Equation& equation : equations) {
      all.push_back(examiner.equation(place + equation.text, equation.residual, points));
    }
  };
  examine("", problem.equations, examiner.inside());
  for (const BoundaryCondition& condition : problem.conditions) {
    examine(condition.name + ": ", condition.equations, boundary_points(domain, condition.parts));
  }
  if (domain.frame().time) {
    const Interval time = domain.bounds()[domain.frame().time_axis()];
    examine("initial: ", problem.initial, at_time(domain, examiner.inside(), time.low));
    examine("final: ", problem.final, at_time(domain, examiner.inside(), time.high));
  }
  for (int axis = 0; axis < domain.frame().space; ++axis) {
    if (domain.is_periodic(axis)) {
      all.push_back(periodicity(solution, problem, axis, examiner.inside()));
    }
  }
  for (const Constraint& constraint : problem.constraints) {
    all.push_back(examiner.constraint(constraint));
  }
  return all;
}

bool solves(const Reference& reference, const Problem& problem) {
  const std::optional<ExactSolution> solution = ExactSolution::from(reference, problem.names());
  if (!solution || has_sources(problem)) {
    return false;
  }
  const std::vector<Mismatch> all = mismatches(*solution, problem);
  return std::all_of(all.begin(), all.end(), [](const Mismatch& mismatch) { return mismatch.holds; });
}

} // namespace pwnn
