#include "patches/patch_judge.hpp"

#include "course/inferred.hpp"
#include "course/misfit.hpp"
#include "method/quantities.hpp"
#include "optimise/optimiser.hpp"
#include "optimise/vectors.hpp"
#include "patches/residual_checks.hpp"
#include "patches/scalar_motions.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace pwnn {
namespace {

/// For the quadrature's own error in a quantity.
constexpr int finer_nodes = 3;
/// Beyond this, an error says only that the solution is wrong.
constexpr double greatest_error = 10;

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

RowSetting row_setting(const PatchSetup& setup, const Problem& eased, const PatchState& state) {
  // An energy adds up its fields in one unit, which its method chose from the first sizes.
  const std::vector<double>& sizes = setup.energy_sizes.empty() ? state.sizes : setup.scales.sizes;
  return {eased, setup.settings.method, setup.registry, sizes, Random(setup.settings.seed), setup.energy_sizes};
}

Estimate judge(const PatchSetup& setup, const Problem& eased, PatchState& state, const FieldNorm& norm,
               std::span<const double> rows) {
  const Problem& problem = setup.problem;
  PatchSpace& space = *state.space;
  const RowSetting setting = row_setting(setup, eased, state);
  NamedBlocks check = PatchRows(setting, space, state.parameters).for_check();
  state.measurements.add_blocks(problem, state.sizes, setting.random, check.blocks);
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
                      count_measurements(problem),
                      is_energy ? nullptr : &check.blocks};
  solved.has_constraints = !problem.constraints.empty();
  const Quantities quantities(problem, [&](const Functional& term) { return space.integral(term); });
  for (const double value : quantities.values(space.engine, setup.ansatz, state.parameters)) {
    solved.goals.push_back(
        {value, quantities.gradient(solved.goals.size(), space.engine, setup.ansatz, state.parameters)});
  }
  Estimate estimate = estimate_error(solved);

  const auto noise_in = [&](const std::vector<double>& gradient) {
    return problem.data.empty()
               ? 0
               : deviation_of(gradient, *system.factors(), state.measurements.temperature(problem, state.sizes),
                              space.engine.pool());
  };
  Verdict& verdict =
      state.verdict = {capped(estimate.error), check_residuals(check, check_rows, setup.terrain.dimension())};
  verdict.ill_conditioned = estimate.is_undetermined;
  verdict.misfit = find_misfit(problem, state.sizes, space.engine, state.parameters);
  for (std::size_t i = 0; i < solved.goals.size(); ++i) {
    verdict.quantities.push_back({problem.quantities[i].name, solved.goals[i].value,
                                  estimate.goal_errors[i] + noise_in(solved.goals[i].gradient)});
  }
  std::vector<double> deviations;
  for (std::size_t j = space.engine.offsets().back(); !problem.data.empty() && j < space.size(); ++j) {
    std::vector<double> unit(space.size());
    unit[j] = 1;
    deviations.push_back(noise_in(unit));
  }
  verdict.inferred = inferred_values(problem, setup.ansatz, state.parameters, deviations);
  if (!deviations.empty()) {
    const double temperature = state.measurements.temperature(problem, state.sizes);
    describe_uncertainty(problem, ScalarMotions(space, *system.factors()).spreads(norm, temperature), verdict);
  }
  state.errors.resize(space.sites());
  std::ranges::transform(estimate.sites, state.errors.begin(), capped, &SiteEstimate::error);
  return estimate;
}

void refine_quantities(const PatchSetup& setup, const PatchState& state, std::vector<QuantityValue>& quantities) {
  const Quantities finer(setup.problem,
                         [&](const Functional& term) { return state.space->integral(term, finer_nodes); });
  const std::vector<double> values = finer.values(state.space->engine, setup.ansatz, state.parameters);
  for (std::size_t i = 0; i < quantities.size(); ++i) {
    quantities[i].estimated_error += std::abs(values[i] - std::exchange(quantities[i].value, values[i]));
  }
}

std::string locate_fault(const RowSetting& setting, PatchSpace& space, std::span<const double> parameters) {
  NamedBlocks check = PatchRows(setting, space, parameters).for_check();
  // It would spread a fault over the whole site.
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
