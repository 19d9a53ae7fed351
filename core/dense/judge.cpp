#include "dense/judge.hpp"

#include "base/text.hpp"
#include "course/inferred.hpp"
#include "engine/blocks.hpp"
#include "optimise/vectors.hpp"
#include "pwnn/log.hpp"

#include <algorithm>
#include <cmath>

namespace pwnn {
namespace {

/// Fresh points, so nothing that training or the choice of the best step saw.
const Random fresh(5);

std::vector<ResidualCheck> check_residuals(const Training& training) {
  const Setup& setup = training.setup();
  const Blocks blocks = setup.loss.draw_check(training.request(fresh, 12000 * setup.problem.equations.size()));
  const std::vector<std::vector<std::string>> names = setup.loss.check_names();
  std::vector<ResidualCheck> checks;
  for (std::size_t b = 0; b < names.size(); ++b) {
    Block block = blocks[b];
    std::ranges::fill(block.weights, 1.0);
    const Points rows{block.form->rows, rows_of(training.engine(), {block}, training.trial().parameters)};
    for (int row = 0; row < rows.columns; ++row) {
      ResidualCheck check{names[b][row]};
      std::size_t worst = 0;
      for (std::size_t group = 0; group < rows.size(); ++group) {
        const double size = std::isfinite(rows[group][row]) ? std::abs(rows[group][row]) : 1e100;
        check.rms += size * size / static_cast<double>(rows.size());
        worst = size > check.largest ? group : worst;
        check.largest = std::max(check.largest, size);
      }
      const double* point = block.points[0][worst * block.form->sets[0].nodes];
      check.largest_at.assign(point, point + setup.problem.domain.frame().axes());
      check.rms = std::sqrt(check.rms);
      checks.push_back(std::move(check));
    }
  }
  return checks;
}

/// The check loss, linearised about the solution on fresh points.
class Tangent {
public:
  Tangent(const Training& training, const Trail& trail, std::size_t row_budget)
      : training_(training), trail_(trail), parameters_(training.trial().parameters),
        present_(trail.fields(training, parameters_)) {
    LossRequest request = training.request(fresh.stream(1), row_budget);
    request.rows_of = [&](const Block& block) { return rows_of(training.engine(), {block}, parameters_); };
    if (!training.setup().problem.data.empty()) {
      temperature_ = training.setup().loss.temperature(request);
      prior_ = training.evidence().prior(training.trial().ansatz, temperature_);
    }
    const Blocks blocks = training.setup().loss.draw_check(request);
    rows_.resize(count_rows(blocks));
    system_ = &training.engine().linearise(blocks, parameters_, rows_, Linearisation::Gram::Parameters);
    // Moves of the parameters count as much as the residual once they reach 1, where linearity ends anyway.
    const double mean_curvature = system_->squared_norm() / static_cast<double>(parameters_.size());
    double damping = std::max(1e-14 * mean_curvature, 1e-2 * std::min(inner(rows_, rows_), temperature_));
    for (int attempt = 0; attempt < 12 && !factored_; ++attempt, damping *= 10) {
      factored_ = system_->factor(damping, prior_);
    }
  }

  [[nodiscard]] bool usable() const { return factored_; }

  /// How far a Gauss-Newton step would still move the solution.
  [[nodiscard]] double correction() const {
    std::vector<double> pull(prior_.size());
    std::ranges::transform(prior_, parameters_, pull.begin(), std::multiplies<>());
    return trail_.distance(moved_by(solve(rows_, pull)), present_, unknowns());
  }

  /// The largest error that a residual of the present size could hide, by power iteration on ‖δu‖/‖δr‖.
  [[nodiscard]] double worst_case() const {
    Random random = fresh.stream(2);
    std::vector<double> direction(parameters_.size());
    std::ranges::generate(direction, [&] { return random.normal(); });
    const std::vector<double> none(rows_.size());
    double stiffness = 0;
    for (int iteration = 0; iteration < 4; ++iteration) {
      const std::vector<double> pull = iteration == 0 ? direction : pull_back(moved_by(direction));
      direction = solve(none, pull);
      const double length = std::sqrt(inner(direction, direction)) + 1e-300;
      stiffness = inner(direction, pull) / (length * length);
      std::ranges::for_each(direction, [&](double& value) { value /= length; });
    }
    // Where nothing but the damping resists the move, no residual is small enough to rule it out.
    std::vector<double> response(rows_.size());
    system_->multiply(direction, response);
    const bool unresisted = inner(response, response) < 0.05 * stiffness;
    const double reach = unresisted ? 10 : std::sqrt(inner(rows_, rows_) / stiffness);
    return reach * trail_.distance(moved_by(direction), present_, unknowns());
  }

  [[nodiscard]] std::vector<double> parameter_deviations() const {
    std::vector<double> variances(parameters_.size());
    system_->inverse_diagonal(variances);
    std::ranges::for_each(variances, [&](double& value) { value = std::sqrt(value * temperature_); });
    return variances;
  }

  /// The relative spread of one field over draws from the linearised posterior.
  [[nodiscard]] double posterior_spread(int field) const {
    Random random = fresh.stream(3);
    double difference = 0;
    double size = 0;
    for (int draw = 0; draw < 8; ++draw) {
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

private:
  [[nodiscard]] std::size_t unknowns() const { return training_.setup().problem.unknowns.size(); }

  [[nodiscard]] std::vector<double> solve(std::span<const double> rows, std::span<const double> extra) const {
    std::vector<double> step(parameters_.size());
    system_->solve(rows, extra, step);
    return step;
  }

  /// The fields after a move, to first order.
  [[nodiscard]] Points moved_by(const std::vector<double>& move) const {
    const double span = training_.setup().settings.engine.single_precision ? 1e-2 : 1e-4;
    const double share = span / (std::sqrt(inner(move, move)) + 1e-300);
    const Points ahead = trail_.fields(training_, plus(parameters_, share, move));
    const Points behind = trail_.fields(training_, plus(parameters_, -share, move));
    return {present_.columns, plus(present_.values, 0.5 / share, plus(ahead.values, -1, behind.values))};
  }

  /// The gradient of Σ change · field/size² over the probes, for the change from the present fields to `moved`.
  [[nodiscard]] std::vector<double> pull_back(const Points& moved) const {
    const Points& probes = trail_.probes();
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

  const Training& training_;
  const Trail& trail_;
  const std::vector<double>& parameters_;
  Points present_;
  std::vector<double> rows_;
  std::vector<double> prior_;
  double temperature_ = HUGE_VAL;
  Linearisation* system_ = nullptr;
  bool factored_ = false;
};

std::string find_misfit(const Training& training) {
  const Problem& problem = training.setup().problem;
  for (const Measurements& data : problem.data) {
    const std::vector<double> fitted =
        evaluate(training.engine(), training.trial().parameters, {field(data.field)}, data.points).values;
    const std::vector<double> misses = plus(fitted, -1, data.values);
    const auto count = static_cast<double>(misses.size());
    const double miss = std::sqrt(inner(misses, misses) / count);
    // Without a stated noise, only a fit that explains little of the data can be told from a noisy one.
    const double allowed =
        data.noise ? *data.noise * (1.5 + 3 / std::sqrt(count)) : 0.5 * training.setup().scales.sizes[data.field];
    if (miss > allowed + 1e-4 * training.setup().scales.sizes[data.field]) {
      return "The fit misses '" + data.name + "' by " + brief(miss) +
             (data.noise ? ", and its noise is " + brief(*data.noise) : ", over half of its variation") +
             ": check the equations, the guesses and the noise.";
    }
  }
  return {};
}

} // namespace

Verdict judge(const Training& training, const Trail& trail) {
  const Setup& setup = training.setup();
  const Problem& problem = setup.problem;
  Verdict verdict{0, check_residuals(training)};
  verdict.misfit = find_misfit(training);
  const double residual = std::ranges::max(verdict.residuals, {}, &ResidualCheck::rms).rms;
  const double extrapolated = problem.data.empty() ? trail.extrapolated_error(training) : 0;
  verdict.error = std::isnan(extrapolated) ? residual : extrapolated;
  const std::size_t parameters = training.trial().parameters.size();
  const std::size_t rows = 3 * parameters + 1000;
  std::vector<double> deviations;
  std::optional<Tangent> tangent;
  if (parameters <= 5000 && setup.fits_gauss_newton(rows, parameters, Linearisation::Gram::Parameters)) {
    tangent.emplace(training, trail, rows);
  }
  if (!tangent || !tangent->usable()) {
    verdict.error = std::max(verdict.error, residual);
  } else if (problem.data.empty()) {
    const double correction = tangent->correction();
    const double worst = tangent->worst_case();
    log_message(LogLevel::Debug, "residual " + brief(residual) + ", error by extrapolation " + brief(extrapolated) +
                                     ", by correction " + brief(correction) + ", at worst " + brief(worst));
    // A residual lies mostly at short wavelengths, which do little harm, so the worst case is rarely approached.
    // As that case, or the residual itself, nears 1, linearisation proves less and they count in full.
    const double hidden = worst * std::clamp(worst * worst, 3e-3, 1.0);
    const double local = std::max(correction, std::min(verdict.error, 2 * correction));
    verdict.ill_conditioned = hidden > std::max(local, 10 * residual);
    verdict.error = std::max({local, hidden, residual * residual});
  } else {
    verdict.error = std::max(tangent->correction(), residual / 10);
    deviations = tangent->parameter_deviations();
    for (int field = 0; field < problem.field_count(); ++field) {
      const double spread = tangent->posterior_spread(field);
      if (spread > 0.5 && verdict.misfit.empty()) {
        verdict.misfit = "The equations and measurements do not determine '" + problem.names().fields[field] +
                         "': add conditions or sensors.";
      }
      verdict.uncertainty += (field == 0 ? " That leaves out the noise, which makes '" : ", '") +
                             problem.names().fields[field] + (field == 0 ? "' uncertain by about " : "' by ") +
                             brief(spread) + (field + 1 == problem.field_count() ? "." : "");
    }
  }
  verdict.error = std::isfinite(verdict.error) ? std::min(verdict.error, 10.0) : 10;
  verdict.inferred = inferred_values(problem, training.trial().ansatz, training.trial().parameters, deviations);
  verdict.advice = problem.domain.frame().time
                       ? "Try more `windows` under [run], another seed, or larger `widths` under [network]."
                       : "Try another seed, or larger `widths` or `frequencies` under [network].";
  return verdict;
}

} // namespace pwnn
