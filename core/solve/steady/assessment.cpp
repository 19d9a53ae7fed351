#include "solve/steady/assessment.hpp"

#include "algebra/kernels/vectors.hpp"
#include "form/loss/quantities.hpp"
#include "form/rows/residual_checks.hpp"
#include "model/problem/orders.hpp"
#include "solve/adaptive/stopping_rule.hpp"
#include "solve/driver/inferred.hpp"
#include "solve/driver/misfit.hpp"
#include "solve/optimise/optimiser.hpp"
#include "solve/steady/fit_signs.hpp"
#include "space/cutting/integrand_rule.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace pwnn {
namespace {

/// For the quadrature's own error in a quantity.
constexpr int finer_nodes = 3;
/// A rule is halved while it changes the quantity by more than this share of its tolerance, as far as these limits
/// allow.
constexpr double rule_share = 1e-3;
/// A switch in the solution is not followed, so each digit there costs thirty times the nodes.
constexpr double rule_share_at_moving_switch = 0.03;
/// Such a rule's error scatters, so two rules may agree by chance. It is taken to fall no faster than this.
constexpr double fastest_ratio_at_moving_switch = 0.25;
constexpr int most_rule_halvings = 8;
constexpr double most_rule_parameters = 1e5;
constexpr double slowest_rule_ratio = 0.98;
/// Beyond this, an error says only that the solution is wrong.
constexpr double greatest_error = 10;

/// A fit may miss its measurements by so many times its own estimated error.
constexpr double allowed_errors = 3;

/// Of a field's size: measurements that are met this closely have no noise to speak of.
constexpr double clean_misfit = 1e-5;

/// Empty unless the estimate points to a cause.
std::string advice_from(const Estimate& estimate, const Problem& problem, const PatchSpace& space,
                        const FieldNorm& norm) {
  if (!estimate.is_undetermined || estimate.weakest.empty()) {
    return estimate.stagnant > estimate.error / 2
               ? "That residual does not fall on finer patches, as with conditions that contradict the equations or "
                 "one another, or a solution that is not finite there."
               : "";
  }
  const Points squares = space.squares(estimate.weakest);
  std::vector<double> moves(squares.columns);
  for (std::size_t i = 0; i < squares.values.size(); ++i) {
    moves[i % moves.size()] += squares.values[i] * std::pow(norm.inverse_sizes()[i % moves.size()], 2);
  }
  const auto moved = std::ranges::max_element(moves) - moves.begin();
  return "There is a change of '" + problem.names().fields[moved] +
         "' that the equations and conditions hardly notice" +
         (estimate.is_free ? ", as where a condition is missing, at a resonance, or between thin layers that make the "
                             "problem too sensitive."
                           : " on these patches. They may be too coarse for the problem, or else a condition is "
                             "missing, or it is at a resonance.");
}

/// Clean measurements excuse nothing. What they leave open of an inferred field, between the sensors, is its error.
void count_gaps(const Problem& problem, std::span<const double> spreads, std::span<const double> misses,
                std::span<const double> sizes, double tolerance, Verdict& verdict) {
  for (std::size_t i = 0; i < problem.data.size(); ++i) {
    if (problem.data[i].noise || misses[i] > std::max(tolerance, clean_misfit) * sizes[problem.data[i].field]) {
      return;
    }
  }
  for (std::size_t index = problem.unknowns.size(); index < spreads.size(); ++index) {
    if (spreads[index] > verdict.error) {
      verdict.error = spreads[index];
      verdict.advice = "The sensors lie too far apart to fix '" + problem.names().fields[index] + "' more closely.";
    }
  }
}

/// Meant for a line, where each order of each unknown takes one condition.
bool has_surplus_conditions(const Problem& problem) {
  long surplus = 0;
  for (const BoundaryCondition& condition : problem.conditions) {
    surplus += std::ssize(condition.equations) * std::ssize(condition.parts);
  }
  std::ranges::for_each(derivative_orders(problem.equations, problem.unknowns.size(), 0, 1),
                        [&](int order) { surplus -= std::max(order, 0); });
  return surplus > 0;
}

double capped(double error) {
  return error < greatest_error ? error : greatest_error;
}

/// The standard deviation that the measurements' noise gives a function of the parameters.
double deviation_of(const std::vector<double>& gradient, const TreeFactors& factors, double temperature,
                    ThreadPool& pool) {
  std::vector<double> response = gradient;
  factors.solve(response, pool);
  return std::sqrt(temperature * inner(gradient, response));
}

} // namespace

RowSetting row_setting(const PatchSetup& setup, const Problem& relaxed, const PatchState& state) {
  // An energy adds up its fields in one unit, which its method chose from the first sizes.
  const std::vector<double>& sizes = setup.energy_sizes.empty() ? state.sizes : setup.scales.sizes;
  return {relaxed, setup.settings.method, setup.registry, sizes, Random(setup.settings.seed), setup.energy_sizes};
}

Assessment assess(const PatchSetup& setup, const Problem& relaxed, PatchState& state, const FieldNorm& norm,
                  std::span<const double> rows) {
  const Problem& problem = setup.problem;
  PatchSpace& space = *state.space;
  const RowSetting setting = row_setting(setup, relaxed, state);
  NamedBlocks check = PatchRows(setting, space, state.parameters).for_check();
  const std::size_t data_rows =
      state.measurements.add_blocks(problem, space, state.sizes, setting.random, check.blocks);
  std::vector<double> check_rows = rows_of(space.engine, check.blocks, state.parameters);
  // An energy has no residual to read, so the strong form judges it.
  const bool is_energy = !setup.energy_sizes.empty();
  if (is_energy) {
    space.engine.linearise(check.blocks, state.parameters, check_rows).factor(0, {});
  }
  const TreeLinearisation& system = *space.engine.linearisation();
  SolvedSystem solved{space,
                      state.parameters,
                      norm,
                      system,
                      is_energy ? check_rows : rows,
                      data_rows,
                      is_energy ? nullptr : &check.blocks};
  solved.may_leak =
      setup.geometry.dimension() == 1 && (!problem.constraints.empty() || has_surplus_conditions(problem));
  solved.scalar_slopes = relative_slopes(problem, state.parameters);
  const Quantities quantities(problem, [&](const Functional& term) { return space.integral(term); });
  for (const double value : quantities.values(space.engine, setup.ansatz, state.parameters)) {
    const std::size_t index = solved.goals.size();
    const bool is_unbounded = index < state.verdict.quantities.size() && state.verdict.quantities[index].is_unbounded;
    solved.goals.push_back(
        {value, quantities.gradient(index, space.engine, setup.ansatz, state.parameters), !is_unbounded});
  }
  Assessment assessment;
  SolvedSystem straight = solved;
  const std::optional<ProjectedFit> projected =
      problem.data.empty() ? std::nullopt : std::optional(ProjectedFit(solved));
  if (projected) {
    straight.parameters = assessment.projected = projected->parameters;
    straight.rows = projected->rows;
    check_rows = rows_of(space.engine, check.blocks, straight.parameters);
  }
  straight.check_rows = check_rows;
  assessment.estimate = estimate_error(straight);
  const Estimate& estimate = assessment.estimate;
  Verdict& verdict =
      state.verdict = {capped(estimate.error), check_residuals(check, check_rows, setup.geometry.dimension())};
  verdict.ill_conditioned = estimate.is_undetermined;
  verdict.advice = advice_from(estimate, problem, space, norm);
  double variance = 0;
  if (projected) {
    assessment.fit = read_fit(problem, solved, estimate, state.measurements);
    assessment.fit.stiffness = std::min(assessment.fit.stiffness, projected->stiffness * state.measurements.weight);
    variance = state.measurements.variance(problem, state.sizes, assessment.fit);
    verdict.misfit = find_misfit(
        problem, state.sizes, space.engine, straight.parameters,
        std::max(tolerance_of(setup.settings), allowed_errors * std::min(assessment.fit.error, trusted_error)));
    assessment.misses_data = !verdict.misfit.empty();
    const std::vector<double> spreads = field_spreads(solved, variance);
    describe_uncertainty(problem, spreads, verdict);
    // Where the measurements are met exactly, the cost of the curvature shows how much there may be between them.
    const double cost =
        std::pow(state.measurements.weight * state.measurements.smoothness * assessment.fit.curvature, 2);
    count_gaps(problem,
               plus(std::vector<double>(spreads.size()),
                    std::sqrt(std::max(cost / std::max(assessment.fit.freedom, 1.0) / variance, 1.0)), spreads),
               assessment.fit.misses, state.sizes, tolerance_of(setup.settings), verdict);
  }
  describe_scalars(problem, state.parameters, problem.data.empty() ? Points{} : scalar_covariance(solved, variance),
                   estimate.has_free_scalars, verdict);
  const std::vector<double> values = quantities.values(space.engine, setup.ansatz, straight.parameters);
  for (std::size_t i = 0; i < solved.goals.size(); ++i) {
    const double noise =
        variance > 0 ? deviation_of(solved.goals[i].gradient, system.factors(), variance, space.engine.pool()) : 0;
    verdict.quantities.push_back({problem.quantities[i].name, values[i], estimate.goal_errors[i] + noise});
  }
  state.errors.resize(space.patches());
  std::ranges::transform(estimate.patches, state.errors.begin(), capped, &PatchEstimate::error);
  return assessment;
}

void refine_quantities(const PatchSetup& setup, const PatchState& state, std::vector<QuantityValue>& quantities) {
  for (std::size_t i = 0; i < quantities.size(); ++i) {
    Problem alone{setup.problem.domain};
    alone.quantities = {setup.problem.quantities[i]};
    QuantityValue& quantity = quantities[i];
    double change = 0;
    // More nodes alone would not show a fault in the cutting.
    const bool is_smooth = std::ranges::all_of(alone.quantities[0].terms, [&](const Functional& term) {
      return term.type == Functional::Type::At || IntegrandRule::is_smooth(term.integrand, setup.geometry);
    });
    const bool moves = std::ranges::any_of(alone.quantities[0].terms, [](const Functional& term) {
      return term.type != Functional::Type::At && IntegrandRule::has_moving_switch(term.integrand);
    });
    const double share = (moves ? rule_share_at_moving_switch : rule_share) * alone.quantities[0].tolerance;
    for (int halvings = 0; halvings <= most_rule_halvings; halvings += setup.geometry.dimension()) {
      const Quantities finer(
          alone, [&](const Functional& term) { return state.space->integral(term, finer_nodes, halvings); });
      const double value = finer.values(state.space->engine, setup.ansatz, state.parameters).front();
      const double before = std::exchange(change, std::abs(value - std::exchange(quantity.value, value)));
      // Changes that shrink slowly, as at a singularity of the integrand, add up to far more than the last.
      const double ratio = halvings > 0 && before > change ? std::min(change / before, slowest_rule_ratio) : 0;
      const bool is_done =
          (is_smooth || halvings > 0) && !(change > std::max(quantity.estimated_error, share * std::abs(value)));
      if (is_done || halvings + setup.geometry.dimension() > most_rule_halvings ||
          std::ldexp(state.space->size(), halvings) > most_rule_parameters) {
        quantity.estimated_error += std::max(change / (1 - ratio), moves ? fastest_ratio_at_moving_switch * before : 0);
        break;
      }
    }
  }
}

std::string locate_fault(const RowSetting& setting, PatchSpace& space, std::span<const double> parameters) {
  NamedBlocks check = PatchRows(setting, space, parameters).for_check();
  // It would spread a fault over the whole patch.
  std::ranges::for_each(check.blocks, [](Block& block) { block.emphasis.clear(); });
  const std::vector<double> rows = rows_of(space.engine, check.blocks, parameters);
  const auto fault = std::ranges::find_if(rows, [](double row) { return !std::isfinite(row); });
  if (fault == rows.end()) {
    return "the slope of an equation or a condition is not finite";
  }
  const Domain& domain = setting.problem.domain;
  const ResidualCheck worst =
      std::ranges::max(check_residuals(check, rows, domain.frame().space), {}, &ResidualCheck::largest);
  return "'" + worst.name + "' is " + (std::isnan(*fault) ? "NaN" : "infinite") + " at " +
         describe_point(domain, worst.largest_at.data());
}

} // namespace pwnn
