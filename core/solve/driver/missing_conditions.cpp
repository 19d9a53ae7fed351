#include "solve/driver/missing_conditions.hpp"

#include "base/wording.hpp"
#include "model/problem/orders.hpp"
#include "model/problem/spread.hpp"
#include "model/problem/uniform_fields.hpp"
#include "pwnn/engine.hpp"
#include "solve/driver/symbol.hpp"
#include "solve/driver/verdict.hpp"

#include <algorithm>
#include <cmath>

namespace pwnn {
namespace {

constexpr std::size_t probes_inside = 64;
/// For each condition, shared among its parts. Each takes about a millisecond.
constexpr std::size_t probes_on_walls = 32;
/// Of a coefficient's size within the domain: below this it is rounding, as sin(π) is,
constexpr double vanishing_coefficient = 1e-9;
/// or the solution's error, if it depends on the solution.
constexpr double vanishing_in_solution = 1e-2;
/// The count's cost grows with the fourth power of the unknowns.
constexpr std::size_t most_counted_fields = 24;

/// The equations, linearised, without the unknowns that stand for integrals.
struct LinearSystem {
  std::size_t size = 0;
  std::vector<SymbolTerm> terms = {};
  Vector coefficients = {};
};

/// None if it is not square, is too large, or has on each part as many conditions as any part could need.
std::optional<LinearSystem> linear_system(const Problem& problem) {
  std::vector<int> fields;
  const std::vector<int> uniform = uniform_fields(problem);
  const std::vector<int> orders =
      derivative_orders(problem.equations, problem.unknowns.size(), 0, problem.domain.frame().space);
  LinearSystem system;
  int most_needed = 0;
  for (int index = 0; index < std::ssize(orders); ++index) {
    if (std::ranges::count(uniform, index) + std::ranges::count(problem.nonlocal, index, &NonlocalTerm::unknown) == 0) {
      fields.push_back(index);
      most_needed += (orders[index] + 1) / 2;
    }
  }
  const auto may_lack = [&](const BoundaryCondition& own) { return std::ssize(own.equations) < most_needed; };
  if (fields.size() > most_counted_fields || std::ranges::none_of(problem.conditions, may_lack)) {
    return std::nullopt;
  }
  for (const Equation& equation : problem.equations) {
    if (keeps_uniform(equation)) {
      continue;
    }
    const Expr residual = expand(equation.residual);
    for (const Expr& leaf : collect({residual}, Op::Field)) {
      if (const std::size_t own = std::ranges::find(fields, leaf.index()) - fields.begin(); own < fields.size()) {
        system.terms.push_back({system.size, own, leaf.derivative()});
        system.coefficients.push_back(sensitivity(residual, leaf));
      }
    }
    ++system.size;
  }
  return system.size == fields.size() ? std::optional(system) : std::nullopt;
}

/// How many conditions a part needs, and a point at which it does.
struct Need {
  int count = 0;
  std::vector<double> point = {};
};

class ConditionCounter {
public:
  ConditionCounter(const Problem& problem, const LinearSystem& system, const Model* solution)
      : domain_(problem.domain), system_(system), solution_(solution),
        inside_(coefficients_at(spread_points(domain_, probes_inside))) {}

  [[nodiscard]] Need need_of(int part, std::size_t probes) const {
    const Frame frame = domain_.frame();
    Random random(0);
    const Points points =
        domain_.sample_boundary(part, frame.axes() == 1 ? 1 : probes, *built_in_sampler("sobol"), random);
    const Points values = coefficients_at(points);
    Need most;
    for (std::size_t i = 0; i < points.size(); ++i) {
      // Each point has the same coefficients and normal as the last, unless these vary.
      if (i > 0 && std::equal(values[i], values[i + 1], values[i - 1]) &&
          std::equal(points[i] + frame.axes(), points[i + 1], points[i - 1] + frame.axes())) {
        continue;
      }
      std::vector<SymbolTerm> terms = system_.terms;
      for (int k = 0; k < values.columns; ++k) {
        const double share = is_trainable(system_.coefficients[k]) ? vanishing_in_solution : vanishing_coefficient;
        terms[k].coefficient = std::abs(values[i][k]) < share * column_rms(inside_, k) ? 0 : values[i][k];
      }
      const double duration = frame.time ? domain_.bounds()[frame.time_axis()].length() : 0;
      const int count =
          count_fading_waves(terms, system_.size, {points[i] + frame.axes(), points[i + 1]}, length(), duration);
      most = count > most.count ? Need{count, {points[i], points[i + 1]}} : most;
    }
    return most;
  }

private:
  [[nodiscard]] double length() const { return std::pow(domain_.volume(), 1.0 / domain_.frame().space); }

  [[nodiscard]] Points coefficients_at(const Points& points) const {
    return std::ranges::any_of(system_.coefficients, is_trainable)
               ? evaluate(*solution_, system_.coefficients, points)
               : evaluate(system_.coefficients, points, domain_.frame().axes());
  }

  const Domain& domain_;
  const LinearSystem& system_;
  const Model* solution_;
  Points inside_;
};

std::string describe_shortage(const Problem& problem, const BoundaryCondition& condition, int part, const Need& need) {
  const std::string name = in_quotes(problem.domain.parts()[part].names.front());
  const std::string start = "The conditions do not fix the solution: the equations need " +
                            counted(need.count, "condition") + " on " + name + ", as at " +
                            describe_point(problem.domain, need.point.data());
  if (!condition.equations.empty()) {
    return start + ", and it has " + std::to_string(condition.equations.size()) + ".";
  }
  return start + ", and \"free\" means no condition at all. For no flux write \"dn(" + problem.unknowns.front() +
         ") = 0\", and for no traction \"dot(stress, normal) = 0\".";
}

} // namespace

std::string find_missing_conditions(const Problem& problem, const Model* solution) {
  const Frame frame = problem.domain.frame();
  // Measurements may stand for conditions. Without initial values, time has no direction.
  if (problem.conditions.empty() || !problem.data.empty() || problem.is_inverse() ||
      (frame.time && problem.initial.empty())) {
    return {};
  }
  const std::optional<LinearSystem> system = linear_system(problem);
  if (!system || (solution == nullptr && std::ranges::any_of(system->coefficients, is_trainable))) {
    return {};
  }
  const ConditionCounter counter(problem, *system, solution);
  std::string first;
  long lacking = 0;
  long surplus = 0;
  for (const BoundaryCondition& condition : problem.conditions) {
    const std::size_t count = condition.parts.size();
    for (std::size_t k = 0; k < count; k += 1 + count / probes_on_walls) {
      const int part = condition.parts[k];
      const Need need = counter.need_of(part, std::max<std::size_t>(probes_on_walls / count, 1));
      const long lack = need.count - std::ssize(condition.equations);
      (lack > 0 ? lacking : surplus) += std::abs(lack);
      first = first.empty() && lack > 0 ? describe_shortage(problem, condition, part, need) : first;
    }
  }
  // Conditions elsewhere may do instead, as in a Cauchy problem. On a line, a constraint is as good as one of them.
  const long constraints = std::ssize(problem.constraints) - std::ssize(uniform_fields(problem));
  return (frame.space == 1 ? lacking > surplus + constraints : surplus == 0) ? first : std::string();
}

} // namespace pwnn
