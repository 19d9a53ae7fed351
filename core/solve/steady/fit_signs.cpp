#include "solve/steady/fit_signs.hpp"

#include "algebra/kernels/vectors.hpp"
#include "solve/adaptive/scalar_motions.hpp"
#include "solve/driver/misfit.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace pwnn {
namespace {

using Values = std::vector<double>;

/// Random signs that stand in for noise. They give a spread to about a fifth.
constexpr int noise_draws = 12;

/// At the last weight, each leaves a tenth of the bending or less. Steps that shrink more slowly follow a motion which
/// the equations leave to the measurements.
constexpr int most_unbending_steps = 20;
constexpr double slow_unbending = 0.7;
/// Smaller steps are rounding.
constexpr double least_bending = 1e-10;

/// The change of the parameters that best makes up for these last rows.
Values response(const SolvedSystem& solved, std::span<const double> last_rows) {
  Values rows(solved.rows.size());
  std::ranges::copy(last_rows, rows.end() - std::ssize(last_rows));
  ThreadPool& pool = solved.space.engine.pool();
  Values step = solved.system.jacobian().transposed_times(rows, pool);
  solved.system.factors().solve(step, pool);
  return step;
}

Values rows_for(const SolvedSystem& solved, const Values& step) {
  return solved.system.jacobian().times(step, solved.space.engine.pool());
}

Values random_signs(std::size_t count, int draw) {
  Random random = Random(0).stream(draw);
  Values signs(count);
  std::ranges::generate(signs, [&] { return random.below(2) == 0 ? -1 : 1; });
  return signs;
}

double length_of(std::span<const double> values) {
  return std::sqrt(inner(values, values));
}

} // namespace

FitSigns read_fit(const Problem& problem, const SolvedSystem& solved, const Estimate& estimate,
                  const MeasurementWeights& weights) {
  const std::size_t count = count_measurements(problem);
  const Values rows =
      plus({solved.rows.begin(), solved.rows.end()}, -1, rows_for(solved, response(solved, solved.rows)));
  const std::span<const double> fitted = std::span(rows).last(solved.data_rows);
  const Values pull = rows_for(solved, response(solved, fitted));
  FitSigns signs{estimate.error - estimate.unsettled, estimate.equation_stiffness};
  signs.bending = length_of(std::span(pull).last(count)) / weights.weight;
  signs.standard_error = length_of(fitted.last(count)) / weights.weight / std::sqrt(count);
  signs.is_coarse = length_of(std::span(rows).first(rows.size() - fitted.size())) < estimate.coarse_residual;
  signs.curvature = length_of(fitted.first(fitted.size() - count)) / (weights.weight * weights.smoothness);
  for (int draw = 0; draw < noise_draws; ++draw) { // The trace of the map from the measurements to their fit.
    const Values noise = random_signs(count, draw);
    const Values followed = rows_for(solved, response(solved, noise));
    signs.freedom += inner(noise, std::span(followed).last(count)) / noise_draws;
  }
  for (const Measurements& data : problem.data) {
    signs.misses.push_back(miss_of(data, solved.space.engine, solved.parameters));
  }
  return signs;
}

Points scalar_covariance(const SolvedSystem& solved, double variance) {
  Points covariance{solved.space.engine.ansatz().weights};
  for (std::size_t j = solved.space.engine.offsets().back(); j < solved.space.size(); ++j) {
    Values column(solved.space.size());
    column[j] = variance;
    solved.system.factors().solve(column, solved.space.engine.pool());
    covariance.values.insert(covariance.values.end(), column.end() - covariance.columns, column.end());
  }
  return covariance;
}

std::vector<double> field_spreads(const SolvedSystem& solved, double variance) {
  Values spreads(solved.space.outputs());
  for (int draw = 0; draw < noise_draws; ++draw) {
    const Points squares = solved.space.squares(response(solved, random_signs(solved.data_rows, draw)));
    for (std::size_t i = 0; i < squares.values.size(); ++i) {
      spreads[i % spreads.size()] += variance * squares.values[i] / noise_draws;
    }
  }
  std::ranges::transform(spreads, solved.norm.inverse_sizes(), spreads.begin(),
                         [](double square, double inverse) { return std::sqrt(square) * inverse; });
  return spreads;
}

// Each step takes the present fit for the measurements. It leaves w²/(w² + σ²) of a motion of stiffness σ.
ProjectedFit::ProjectedFit(const SolvedSystem& solved)
    : parameters(solved.parameters.begin(), solved.parameters.end()), rows(solved.rows.begin(), solved.rows.end()) {
  const ScalarMotions scalars(solved.space, solved.system.factors());
  const std::span<double> measured = std::span(rows).last(solved.data_rows);
  double last = HUGE_VAL;
  for (int count = 0; count < most_unbending_steps; ++count) {
    std::ranges::fill(measured, 0);
    const Values step = scalars.held(response(solved, rows));
    const Values change = rows_for(solved, step);
    parameters = plus(std::move(parameters), -1, step);
    std::ranges::transform(rows, change, rows.begin(), std::minus<>());
    const double left = length_of(change) / std::exchange(last, length_of(change));
    if (!(solved.norm.of(step) > least_bending)) {
      break;
    }
    stiffness = std::min(stiffness, std::sqrt(std::max(1 / left - 1, 0.0)));
    if (left > slow_unbending) {
      break;
    }
  }
  std::ranges::fill(measured, 0);
}

} // namespace pwnn
