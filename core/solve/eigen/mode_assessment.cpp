#include "solve/eigen/mode_assessment.hpp"

#include "algebra/kernels/vectors.hpp"
#include "base/wording.hpp"
#include "form/rows/residual_checks.hpp"
#include "model/problem/spectrum.hpp"
#include "solve/adaptive/stopping_rule.hpp"
#include "solve/optimise/optimiser.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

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
/// Beyond this, an error says only that the modes are wrong.
constexpr double greatest_mode_error = 10;

Goal goal_along(PatchSpace& space, const std::vector<double>& parameters) {
  const std::vector<double> along = space.mass_times(parameters, std::vector<double>(space.outputs(), 1));
  return {1, plus(std::vector<double>(along.size()), 1 / inner(along, parameters), along)};
}

/// Fields that are constant on these patches, and 0 elsewhere. A well's lowest mode has a part along that.
std::vector<double> load_on(const PatchSpace& space, const std::vector<int>& patches) {
  std::vector<double> load(space.size());
  for (const int patch : patches) {
    for (int output = 0; output < space.outputs(); ++output) {
      load[space.engine.offsets()[patch] + output * space.patch(patch).cell.features()] = 1.0 / (1 + output);
    }
  }
  return load;
}

/// The error along the mode itself, and then the problem's quantities.
std::vector<Goal> goals_for(const PatchSetup& setup, PatchSpace& space, const Quantities& quantities,
                            const std::vector<double>& parameters) {
  std::vector<Goal> goals = {goal_along(space, parameters)};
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

ModeAssessor::ModeAssessor(const PatchSetup& setup, const RowSetting& setting, PatchSpace& space)
    : setup_(setup), setting_(setting), space_(space),
      quantities_(setup.problem, [&](const Functional& term) { return space.integral(term); }),
      assessment_{{}, std::vector<PatchEstimate>(space.patches()), std::vector<double>(space.size())},
      needs_(space.patches()), shares_(space.patches()) {
  assessment_.verdict.advice = "Finer patches no longer lower it.";
}

FieldNorm ModeAssessor::norm_of(const std::vector<double>& parameters) const {
  return {space_, parameters, setup_.scales.offsets, setup_.scales.sizes, FieldNorm::Fields::Together};
}

ModeAssessor::ModeError ModeAssessor::error_of(const Pencil& pencil, const Mode& mode) {
  const std::vector<double> rows = rows_of(space_.engine, pencil.blocks(), mode.parameters);
  const FieldNorm norm = norm_of(mode.parameters);
  SolvedSystem solved{space_,         mode.parameters,
                      norm,           *space_.engine.linearisation(),
                      rows,           0,
                      &check_.blocks, goals_for(setup_, space_, quantities_, mode.parameters)};
  solved.coarse = &coarse_;
  const Estimate estimate = estimate_error(solved);
  const double gain = std::clamp(std::sqrt(estimate.left / left_at_corner), least_value_gain, 1.0);
  return {estimate, std::abs(mode.value - pencil.shift()) * (gain * estimate.goal_errors[0] + mode.residual),
          solved.goals};
}

void ModeAssessor::note(double error, const Estimate& estimate, const std::vector<double>& parameters) {
  assessment_.verdict.error = std::max(assessment_.verdict.error, std::min(error, greatest_mode_error));
  const std::vector<std::size_t>& offsets = space_.engine.offsets();
  for (std::size_t patch = 0; patch < needs_.size(); ++patch) {
    const double need = error * estimate.patches[patch].share;
    PatchEstimate& own = assessment_.patches[patch];
    if (need > needs_[patch] || needs_[patch] == 0) {
      std::copy(&parameters[offsets[patch]], &parameters[offsets[patch + 1]], &assessment_.patchwork[offsets[patch]]);
    }
    own = {own.share + need, need > needs_[patch] ? estimate.patches[patch].decay : own.decay,
           std::max(own.error, error > 0 ? estimate.patches[patch].error : 0)};
    needs_[patch] = std::max(needs_[patch], need);
  }
}

void ModeAssessor::note_mode(double error, const Estimate& estimate, const Mode& mode) {
  if (error >= assessment_.verdict.error) {
    assessment_.verdict.residuals =
        check_residuals(check_, rows_of(space_.engine, check_.blocks, mode.parameters), setup_.geometry.dimension());
  }
  note(error, estimate, mode.parameters);
  const Points squares = space_.squares(mode.parameters);
  const double total = sum_of(squares.values);
  for (std::size_t patch = 0; patch < shares_.size(); ++patch) {
    shares_[patch] = std::max(shares_[patch], std::reduce(squares[patch], squares[patch + 1]) / total);
  }
}

void ModeAssessor::move_to(const Pencil& pencil) {
  coarse_ = space_.engine.linearisation()->factors_without_spare();
  check_ = PatchRows(setting_, space_, at_value(space_, pencil.shift())).for_check();
}

void ModeAssessor::add_missed(const Pencil& pencil, const Mode& mode) {
  move_to(pencil);
  note_mode(greatest_mode_error, error_of(pencil, mode).estimate, mode);
}

void ModeAssessor::add(const Pencil& pencil, std::span<const Mode> modes) {
  const Problem& problem = setup_.problem;
  move_to(pencil);
  for (const Mode& mode : modes) {
    const auto [estimate, value_error, goals] = error_of(pencil, mode);
    const double distance = std::abs(mode.value - pencil.shift());
    const double whole_error = value_error + std::abs(mode.value.imag());
    const double error = std::max(estimate.error + mode.residual,
                                  whole_error / std::max(std::abs(mode.value), least_value_share * distance));
    const std::string& name = problem.inferred_scalars[0].name;
    Values& own = values_.emplace_back(Values{{name, mode.value.real(), whole_error}});
    const std::vector<double> values =
        quantities_.values(space_.engine, setup_.ansatz,
                           problem.quantities.empty() ? mode.parameters : normalised(space_, mode.parameters));
    for (std::size_t i = 0; i < values.size(); ++i) {
      const double share = estimate.goal_errors[i + 1] / (std::abs(goals[i + 1].value) + 1e-300) + 2 * error;
      own.push_back({problem.quantities[i].name, values[i], share * std::abs(values[i])});
    }
    if (std::abs(mode.value.imag()) > truly_complex * distance && std::abs(mode.value.imag()) > value_error) {
      assessment_.verdict.advice = in_quotes(mode_name(name, static_cast<int>(values_.size()) - 1)) + " comes out as " +
                                   rounded(mode.value.real()) + " ± " + rounded(std::abs(mode.value.imag())) +
                                   "j, and pwnn gives real eigenpairs only.";
    }
    note_mode(error, estimate, mode);
  }
}

void ModeAssessor::add_rivals(const Pencil& pencil, const Mode& next, const Wells& wells, double direction,
                              double top) {
  const double distance = std::abs(next.value - pencil.shift());
  // How far a mode that seems to lie at the next value, or beyond, may truly lie below the wanted ones.
  const auto undercut = [&](const Estimate& estimate, double value_error) {
    const double lack = setup_.problem.spectrum.value().near ? 0 : top - direction * next.value.real() + value_error;
    return estimate.error > trusted_error ? estimate.error
                                          : std::max(lack, 0.0) / std::max(std::abs(top), least_value_share * distance);
  };
  const ModeError own = error_of(pencil, next);
  note_mode(undercut(own.estimate, own.of_value), own.estimate, next);
  for (const std::vector<int>& well : vacant_wells(wells, space_, shares_)) {
    std::vector<double> rows;
    const std::vector<double> response = pencil.response(load_on(space_, well), rows);
    const FieldNorm norm = norm_of(response);
    SolvedSystem solved{space_, response, norm,    *space_.engine.linearisation(),
                        rows,   0,        nullptr, {goal_along(space_, response)}};
    solved.coarse = &coarse_;
    const Estimate estimate = estimate_error(solved);
    note(undercut(estimate, distance * estimate.goal_errors[0]), estimate, response);
  }
}

ModeAssessment ModeAssessor::result() {
  double total = 1e-300;
  std::ranges::for_each(assessment_.patches, [&](const PatchEstimate& patch) { total += patch.share; });
  std::ranges::for_each(assessment_.patches, [&](PatchEstimate& patch) { patch.share /= total; });
  std::ranges::stable_sort(values_, {}, [](const Values& own) { return own.front().value; });
  std::vector<QuantityValue>& all = assessment_.verdict.quantities;
  for (std::size_t k = 0; k < values_.size(); ++k) {
    std::ranges::for_each(values_[k], [&](QuantityValue& own) { own.name = mode_name(own.name, static_cast<int>(k)); });
    all.push_back(values_[k].front());
  }
  std::ranges::for_each(values_, [&](const Values& own) { all.insert(all.end(), own.begin() + 1, own.end()); });
  return std::move(assessment_);
}

} // namespace pwnn
