#include "solve/dense/tangent.hpp"

#include "algebra/kernels/vectors.hpp"
#include "solve/dense/estimate.hpp"
#include "space/engine/blocks.hpp"

#include <algorithm>
#include <cmath>

namespace pwnn {
namespace {

enum TangentStream : std::uint64_t { fresh_points = 1, first_direction, posterior };

// More rows than a step has, so that the correction does not fit the chance of its own points.
constexpr std::size_t tangent_rows_per_parameter = 3;
constexpr std::size_t tangent_spare_rows = 1000;

constexpr double rounding_damping = 1e-14; // of the mean curvature: less is lost in the Gram matrix's rounding
constexpr double linear_damping = 1e-2;    // of the loss: moves of the parameters count once linearity ends anyway
constexpr double probing_damping = 1e-7;   // a free mode is one however far the parameters must move to show it
constexpr double damping_rise = 10;        // after each failure to factor
constexpr int factor_attempts = 12;        // by then the damping would hide any error

constexpr int power_iterations = 4;       // the worst direction stands far out where it matters
constexpr double least_resistance = 0.05; // of the stiffness: below it, only the damping resists a move,
constexpr double unresisted_reach = 10;   // and no residual is small enough to rule out one this long
constexpr double free_mode_ratio = 3;     // a true mode is as stiff under either damping, but a free one gives way,
constexpr double free_mode_gain = 100;    // and then moves the fields so many times further than the residual
constexpr int posterior_draws = 8;        // give a spread to about a quarter

// Lengths of a central difference in the parameters, between rounding and curvature.
constexpr double double_span = 1e-4;
constexpr double single_span = 1e-2;
constexpr double tiny = 1e-300; // keeps a move of no length from dividing by zero

} // namespace

std::optional<Tangent> Tangent::of(const Training& training, const Validation& validation, const Random& random) {
  const std::size_t parameters = training.trial().parameters.size();
  const std::size_t rows = tangent_rows_per_parameter * parameters + tangent_spare_rows;
  if (parameters > most_linearised_parameters ||
      !training.setup().fits_gauss_newton(rows, parameters, Linearisation::Gram::Parameters)) {
    return std::nullopt;
  }
  Tangent tangent(training, validation, random, rows);
  return tangent.factor(linear_damping) ? std::optional(std::move(tangent)) : std::nullopt;
}

Tangent::Tangent(const Training& training, const Validation& validation, const Random& random, std::size_t row_budget)
    : training_(training), validation_(validation), random_(random), parameters_(training.trial().parameters),
      present_(validation.fields(training, parameters_)) {
  LossRequest request = training.request(random_.stream(fresh_points), row_budget);
  request.rows_of = [&](const Block& block) { return rows_of(training.engine(), {block}, parameters_); };
  if (!training.setup().problem.data.empty()) {
    temperature_ = training.setup().loss.temperature(request);
    prior_ = training.evidence().prior(training.trial().ansatz, temperature_);
  }
  const Blocks blocks = training.setup().loss.draw_check(request);
  rows_.resize(count_rows(blocks));
  system_ = &training.engine().linearise(blocks, parameters_, rows_, Linearisation::Gram::Parameters);
}

bool Tangent::factor(double share) const {
  const double mean_curvature = system_->squared_norm() / static_cast<double>(parameters_.size());
  double damping = std::max(rounding_damping * mean_curvature, share * std::min(inner(rows_, rows_), temperature_));
  for (int attempt = 0; attempt < factor_attempts; ++attempt, damping *= damping_rise) {
    if (system_->factor(damping, prior_)) {
      return true;
    }
  }
  return false;
}

std::vector<double> Tangent::step() const {
  std::vector<double> pull(prior_.size());
  std::ranges::transform(prior_, parameters_, pull.begin(), std::multiplies<>());
  return solve(rows_, pull);
}

double Tangent::correction() const {
  return validation_.distance(moved_by(step()), present_, unknowns());
}

double Tangent::worst_case() const {
  const double probed = factor(probing_damping) ? weakest_move() : 0;
  const double damped = factor(linear_damping) ? weakest_move() : HUGE_VAL;
  const bool is_free = probed > std::max(free_mode_ratio * damped, free_mode_gain * std::sqrt(inner(rows_, rows_)));
  return is_free ? unresisted_reach : std::max(probed, damped);
}

double Tangent::weakest_move() const {
  Random random = random_.stream(first_direction);
  std::vector<double> direction(parameters_.size());
  std::ranges::generate(direction, [&] { return random.normal(); });
  const std::vector<double> none(rows_.size());
  double stiffness = 0;
  for (int iteration = 0; iteration < power_iterations; ++iteration) {
    const std::vector<double> pull = iteration == 0 ? direction : pull_back(moved_by(direction));
    direction = solve(none, pull);
    const double length = std::sqrt(inner(direction, direction)) + tiny;
    stiffness = inner(direction, pull) / (length * length);
    std::ranges::for_each(direction, [&](double& value) { value /= length; });
  }
  std::vector<double> response(rows_.size());
  system_->multiply(direction, response);
  const bool unresisted = inner(response, response) < least_resistance * stiffness;
  const double reach = unresisted ? unresisted_reach : std::sqrt(inner(rows_, rows_) / stiffness);
  return reach * validation_.distance(moved_by(direction), present_, unknowns());
}

Points Tangent::scalar_covariance() const {
  Points covariance{training_.trial().ansatz.weights};
  for (std::size_t j = parameters_.size() - covariance.columns; j < parameters_.size(); ++j) {
    std::vector<double> unit(parameters_.size());
    unit[j] = temperature_;
    const std::vector<double> response = solve(std::vector<double>(rows_.size()), unit);
    covariance.values.insert(covariance.values.end(), response.end() - covariance.columns, response.end());
  }
  return covariance;
}

double Tangent::deviation(std::span<const double> gradient) const {
  return std::sqrt(temperature_ * std::abs(inner(gradient, solve(std::vector<double>(rows_.size()), gradient))));
}

double Tangent::posterior_spread(int field) const {
  Random random = random_.stream(posterior);
  double difference = 0;
  double size = 0;
  for (int draw = 0; draw < posterior_draws; ++draw) {
    std::vector<double> noise(rows_.size());
    std::vector<double> pull(prior_.size());
    std::ranges::generate(noise, [&] { return std::sqrt(temperature_) * random.normal(); });
    std::ranges::transform(prior_, pull.begin(),
                           [&](double w) { return std::sqrt(temperature_ * w) * random.normal(); });
    const Points moved = moved_by(solve(noise, pull));
    for (std::size_t i = 0; i < moved.size(); ++i) {
      difference += std::pow(moved[i][field] - present_[i][field], 2);
      size += std::pow(present_[i][field], 2);
    }
  }
  return std::sqrt(difference / size);
}

std::vector<double> Tangent::solve(std::span<const double> rows, std::span<const double> extra) const {
  std::vector<double> step(parameters_.size());
  system_->solve(rows, extra, step);
  return step;
}

Points Tangent::moved_by(const std::vector<double>& move) const {
  const double span = training_.setup().settings.engine.single_precision ? single_span : double_span;
  const double share = span / (std::sqrt(inner(move, move)) + tiny);
  const Points ahead = validation_.fields(training_, plus(parameters_, share, move));
  const Points behind = validation_.fields(training_, plus(parameters_, -share, move));
  return {present_.columns, plus(present_.values, 0.5 / share, plus(ahead.values, -1, behind.values))};
}

std::vector<double> Tangent::pull_back(const Points& moved) const {
  const Points& probes = validation_.probes();
  Points points{probes.columns + static_cast<int>(unknowns())};
  Expr product = 0;
  for (int index = 0; index < static_cast<int>(unknowns()); ++index) {
    product = product + column(index) * field(index) / std::pow(training_.setup().scales.sizes[index], 2);
  }
  for (std::size_t i = 0; i < probes.size(); ++i) {
    points.values.insert(points.values.end(), probes[i], probes[i] + probes.columns);
    std::transform(moved[i], moved[i] + unknowns(), present_[i], std::back_inserter(points.values), std::minus<>());
  }
  std::vector<double> gradient(parameters_.size());
  const Block block = mean_block(pointwise_form("change", {product}, Form::Reduction::Summed), {points});
  training_.engine().gradient({block}, parameters_, gradient);
  return gradient;
}

} // namespace pwnn
