#include "solve/dense/assessment.hpp"

#include "algebra/kernels/vectors.hpp"
#include "base/text.hpp"
#include "pwnn/log.hpp"
#include "solve/dense/constraint_check.hpp"
#include "solve/dense/estimate.hpp"
#include "solve/dense/narrow_switches.hpp"
#include "solve/dense/narrow_walls.hpp"
#include "solve/dense/quantity_values.hpp"
#include "solve/driver/budget.hpp"
#include "solve/driver/inferred.hpp"
#include "solve/driver/misfit.hpp"

#include <algorithm>
#include <cmath>

namespace pwnn {
namespace {

/// Fresh points, so nothing that training or the choice of the best step saw.
const Random fresh(5);

constexpr std::size_t check_rows = 12000; // for each equation: enough to find where a residual peaks
constexpr double not_finite = 1e100;      // stands for such a row, and can still be squared

std::vector<ResidualCheck> check_residuals(const Training& training) {
  const Setup& setup = training.setup();
  const Blocks blocks = setup.loss.draw_check(training.request(fresh, check_rows * setup.problem.equations.size()));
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
        const double size = std::isfinite(rows[group][row]) ? std::abs(rows[group][row]) : not_finite;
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

ErrorSigns read_signs(const Training& training, const Validation& validation, const std::optional<Tangent>& tangent,
                      const std::vector<ResidualCheck>& residuals) {
  const double shrinkage = validation.shrinkage(validation.fields(training, training.trial().parameters));
  ErrorSigns signs{.residual = std::ranges::max(residuals, {}, &ResidualCheck::rms).rms / shrinkage,
                   .correction = tangent ? std::optional(tangent->correction()) : std::nullopt,
                   .measured = !training.setup().problem.data.empty()};
  if (signs.measured) {
    return signs;
  }
  signs.extrapolated = validation.extrapolated_error(training);
  if (tangent) {
    signs.worst_case = tangent->worst_case();
    log_message(LogLevel::Debug, "residual " + brief(signs.residual) + ", error by extrapolation " +
                                     brief(signs.extrapolated) + ", by correction " + brief(*signs.correction) +
                                     ", at worst " + brief(signs.worst_case));
  }
  return signs;
}

} // namespace

Verdict assess(const Training& training, const Validation& validation) {
  const Problem& problem = training.setup().problem;
  Verdict verdict{0, check_residuals(training)};
  const std::optional<Tangent> tangent = Tangent::of(training, validation, fresh);
  const ErrorSigns signs = read_signs(training, validation, tangent, verdict.residuals);
  const DenseEstimate estimate = estimate_error(signs);
  verdict.error = estimate.error;
  verdict.ill_conditioned = estimate.ill_conditioned;
  const ResidualCheck constraint = check_constraints(training, fresh);
  for (const NarrowLoad& unseen : {find_narrow_load(training), find_narrow_wall_load(training),
                                   find_narrow_switch_load(training), NarrowLoad{constraint.rms, constraint}}) {
    if (unseen.share > verdict.error) {
      verdict.error = std::max(verdict.error, std::min(unseen.share, 1.0));
      verdict.residuals.push_back(unseen.check);
    }
  }
  const double allowed = std::max(tolerance_of(training.setup().settings), verdict.error);
  verdict.misfit =
      find_misfit(problem, training.setup().scales.sizes, training.engine(), training.trial().parameters, allowed);
  Points covariance;
  if (tangent && signs.measured) {
    covariance = tangent->scalar_covariance();
    std::vector<double> spreads;
    spreads.reserve(problem.field_count());
    for (int field = 0; field < problem.field_count(); ++field) {
      spreads.push_back(tangent->posterior_spread(field));
    }
    describe_uncertainty(problem, spreads, verdict);
  }
  describe_scalars(problem, training.trial().parameters, covariance, false, verdict);
  verdict.quantities = quantity_values(training, tangent, verdict.error, fresh);
  verdict.advice = verdict.ill_conditioned ? "Solutions far apart have residuals that small here. The conditions may "
                                             "not fix the solution, or it is too sensitive for one network."
                   : problem.domain.frame().time
                       ? "Try more `windows` under [run], another seed, or larger `widths` under [network]."
                       : "Try another seed, or larger `widths` or `frequencies` under [network].";
  return verdict;
}

} // namespace pwnn
