#include "solve/eigen/mode_assessment.hpp"

#include "algebra/kernels/vectors.hpp"
#include "base/wording.hpp"
#include "form/loss/quantities.hpp"
#include "form/rows/residual_checks.hpp"
#include "model/problem/spectrum.hpp"
#include "solve/adaptive/stopping_rule.hpp"
#include "solve/optimise/optimiser.hpp"

#include <algorithm>
#include <cmath>

namespace pwnn {
namespace {

/// A value near zero has its error compared with this share of its distance from the shift.
constexpr double least_value_share = 0.1;
/// Of the distance from the shift: an imaginary part this large is no artefact of a repeated value.
constexpr double truly_complex = 1e-3;
/// A value is nearly stationary in a smooth mode, so its error falls faster with the degree than the mode's does.
constexpr double least_value_gain = 1.0 / 3;
/// Where two degrees leave this much of the error, the mode is singular and there is no such gain.
constexpr double left_at_corner = 0.25;

/// The error along the mode itself, and then the problem's quantities.
std::vector<Goal> goals_for(const PatchSetup& setup, PatchSpace& space, const Quantities& quantities,
                            const std::vector<double>& parameters) {
  std::vector<double> along = space.mass_times(parameters, std::vector<double>(space.outputs(), 1));
  std::vector<Goal> goals = {{1, plus(std::vector<double>(along.size()), 1 / inner(along, parameters), along)}};
  for (const double value : quantities.values(space.engine, setup.ansatz, parameters)) {
    goals.push_back({value, quantities.gradient(goals.size() - 1, space.engine, setup.ansatz, parameters)});
    goals.back().gradient.back() = 0;
  }
  return goals;
}

} // namespace

std::vector<double> normalised(PatchSpace& space, std::vector<double> parameters) {
  const Points squares = space.squares(parameters);
  Expr square;
  for (int index = 0; index < space.outputs(); ++index) {
    square = square + pow(field(index), 2);
  }
  const double integral =
      sum_of(rows_of(space.engine, space.integral({Functional::Type::Integral, square}), parameters));
  const std::size_t most = std::ranges::max_element(squares.values) - squares.values.begin();
  const std::size_t patch = most / squares.columns;
  const double mean =
      parameters[space.engine.offsets()[patch] + most % squares.columns * space.patch(patch).cell.features()];
  std::for_each(parameters.begin(), parameters.end() - 1,
                [&](double& value) { value /= std::copysign(std::sqrt(integral), mean); });
  return parameters;
}

ModeAssessment assess_modes(const PatchSetup& setup, const RowSetting& setting, PatchSpace& space, const Pencil& pencil,
                            const std::vector<Mode>& modes) {
  const Problem& problem = setup.problem;
  const TreeLinearisation& system = *space.engine.linearisation();
  const std::optional<TreeFactors> coarse = system.factors_without_spare();
  const NamedBlocks check = PatchRows(setting, space, at_value(space, pencil.shift())).for_check();
  const Quantities quantities(problem, [&](const Functional& term) { return space.integral(term); });
  ModeAssessment assessment{{}, std::vector<PatchEstimate>(space.patches()), std::vector<std::size_t>(space.patches())};
  Verdict& verdict = assessment.verdict;
  verdict.advice = "Finer patches no longer lower it.";
  std::vector<QuantityValue> derived;
  std::vector<double> needs(space.patches());
  for (std::size_t k = 0; k < modes.size(); ++k) {
    const Mode& mode = modes[k];
    const std::vector<double> rows = rows_of(space.engine, pencil.blocks(), mode.parameters);
    const FieldNorm norm(space, mode.parameters, setup.scales.offsets, setup.scales.sizes, FieldNorm::Fields::Together);
    SolvedSystem solved{space,         mode.parameters,
                        norm,          system,
                        rows,          0,
                        &check.blocks, goals_for(setup, space, quantities, mode.parameters)};
    solved.coarse = &coarse;
    const Estimate estimate = estimate_error(solved);
    const double distance = std::abs(mode.value - pencil.shift());
    const double gain = std::clamp(std::sqrt(estimate.left / left_at_corner), least_value_gain, 1.0);
    const double value_error = distance * (gain * estimate.goal_errors[0] + mode.residual);
    const double whole_error = value_error + std::abs(mode.value.imag());
    double error = std::max(estimate.error + mode.residual,
                            whole_error / std::max(std::abs(mode.value), least_value_share * distance));
    if (k + 1 == modes.size()) {
      error = estimate.error > trusted_error ? estimate.error : 0;
    } else {
      const std::string name = mode_name(problem.inferred_scalars[0].name, static_cast<int>(k));
      verdict.quantities.push_back({name, mode.value.real(), whole_error});
      const std::vector<double> values =
          quantities.values(space.engine, setup.ansatz,
                            problem.quantities.empty() ? mode.parameters : normalised(space, mode.parameters));
      for (std::size_t i = 0; i < values.size(); ++i) {
        const double share = estimate.goal_errors[i + 1] / (std::abs(solved.goals[i + 1].value) + 1e-300) + 2 * error;
        derived.push_back(
            {mode_name(problem.quantities[i].name, static_cast<int>(k)), values[i], share * std::abs(values[i])});
      }
      if (std::abs(mode.value.imag()) > truly_complex * distance && std::abs(mode.value.imag()) > value_error) {
        verdict.advice = in_quotes(name) + " comes out as " + rounded(mode.value.real()) + " ± " +
                         rounded(std::abs(mode.value.imag())) + "j, and pwnn gives real eigenpairs only.";
      }
    }
    if (error >= verdict.error) {
      verdict.error = std::min(error, 10.0);
      verdict.residuals =
          check_residuals(check, rows_of(space.engine, check.blocks, mode.parameters), setup.geometry.dimension());
    }
    for (std::size_t patch = 0; patch < needs.size(); ++patch) {
      const double need = error * estimate.patches[patch].share;
      PatchEstimate& own = assessment.patches[patch];
      assessment.roughest[patch] = need > needs[patch] ? k : assessment.roughest[patch];
      own = {own.share + need, need > needs[patch] ? estimate.patches[patch].decay : own.decay,
             std::max(own.error, error > 0 ? estimate.patches[patch].error : 0)};
      needs[patch] = std::max(needs[patch], need);
    }
  }
  double total = 1e-300;
  std::ranges::for_each(assessment.patches, [&](const PatchEstimate& patch) { total += patch.share; });
  std::ranges::for_each(assessment.patches, [&](PatchEstimate& patch) { patch.share /= total; });
  verdict.quantities.insert(verdict.quantities.end(), derived.begin(), derived.end());

  return assessment;
}

} // namespace pwnn
