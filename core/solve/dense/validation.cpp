#include "solve/dense/validation.hpp"

#include "algebra/kernels/vectors.hpp"
#include "form/loss/terms.hpp"
#include "model/problem/expressions.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace pwnn {
namespace {

// Enough points to tell residuals apart by a few per cent, at a fraction of a step's cost.
constexpr std::size_t held_out_on_line = 2000;
constexpr std::size_t held_out_elsewhere = 4000;
constexpr std::size_t validation_probes = 2000;

constexpr double concentrated_kurtosis = 10; // it is 3 for normal noise
constexpr double least_field_size = 1e-2;    // of its scale: a field that should vanish has no size of its own
constexpr double least_usual_size = 0.1;     // of its scale: a guess is good to about this factor
constexpr std::size_t snapshots_kept = 8;    // older states are too far off to say anything of the present one
constexpr std::size_t snapshots_used = 3;    // their median ignores one that is off
constexpr double telling_fall = 1.5;         // of the residual: a nearer state shares most of the present error

bool is_solved_by_zero(const Problem& problem) {
  return problem.data.empty() && std::ranges::all_of(expressions_of(problem), [&](const Expr& e) {
           return substitute_fields(e, Vector(problem.field_count()), scalar_guesses(problem)).is_zero();
         });
}

} // namespace

Validation::Validation(const Setup& setup) : setup_(setup), may_vanish_(is_solved_by_zero(setup.problem)) {
  const Problem& problem = setup.problem;
  const std::size_t rows =
      (problem.domain.frame().axes() == 1 ? held_out_on_line : held_out_elsewhere) * problem.equations.size();
  held_out_ = setup.loss.draw_check({Random(3), rows, 0, 1, std::vector<double>(problem.data.size(), 1.0)});
  Random random(4);
  probes_ = problem.domain.sample(validation_probes, 0, *setup.sampler, random);
  Vector all;
  for (int index = 0; index < problem.field_count(); ++index) {
    all.push_back(field(index));
  }
  probe_block_ = {pointwise_form("fields", all), {probes_}, std::vector<double>(probes_.size(), 1.0)};
}

double Validation::residual(const Training& training, bool with_data) const {
  std::vector<double> rows = rows_of(training.engine(), held_out_, training.trial().parameters);
  for (const Measurements& data : setup_.problem.data) {
    rows.resize(rows.size() - (with_data ? 0 : data.values.size()));
  }
  const double residual = std::sqrt(inner(rows, rows));
  return std::isfinite(residual) ? residual : HUGE_VAL;
}

bool Validation::is_concentrated(const Training& training) const {
  std::vector<double> squares = rows_of(training.engine(), {held_out_.front()}, training.trial().parameters);
  std::ranges::for_each(squares, [](double& row) { row *= row; });
  const double sum = std::reduce(squares.begin(), squares.end());
  const double kurtosis = static_cast<double>(squares.size()) * inner(squares, squares) / (sum * sum);
  return kurtosis > concentrated_kurtosis;
}

Points Validation::fields(const Training& training, std::span<const double> parameters) const {
  return {setup_.problem.field_count(), rows_of(training.engine(), {probe_block_}, parameters)};
}

double Validation::shrinkage(const Points& fields) const {
  double largest = may_vanish_ ? 1 : std::numeric_limits<double>::epsilon();
  for (int field = 0; field < std::ssize(setup_.problem.unknowns); ++field) {
    largest = std::max(largest, column_rms(fields, field) / setup_.scales.sizes[field]);
  }
  return std::min(largest / least_usual_size, 1.0);
}

double Validation::distance(const Points& a, const Points& b, std::size_t count) const {
  const double least = least_field_size * shrinkage(b);
  double largest = 0;
  for (std::size_t field = 0; field < count; ++field) {
    double difference = 0;
    double size = static_cast<double>(b.size()) * std::pow(least * setup_.scales.sizes[field], 2);
    for (std::size_t i = 0; i < b.size(); ++i) {
      difference += std::pow(a[i][field] - b[i][field], 2);
      size += b[i][field] * b[i][field];
    }
    largest = std::isfinite(difference / size) ? std::max(largest, std::sqrt(difference / size)) : HUGE_VAL;
  }
  return largest;
}

bool Validation::observe(const Training& training) {
  const double now = residual(training);
  const bool least = record_.add(training.steps(), now);
  if (snapshots_.empty() || now < snapshot_residuals_.back() / 2) {
    snapshot_residuals_.push_back(now);
    snapshots_.push_back(fields(training, training.trial().parameters));
    if (snapshots_.size() > snapshots_kept) {
      snapshots_.erase(snapshots_.begin());
      snapshot_residuals_.erase(snapshot_residuals_.begin());
    }
  }
  return least;
}

double Validation::extrapolated_error(const Training& training) const {
  const double now = residual(training);
  const Points present = fields(training, training.trial().parameters);
  std::vector<double> errors;
  for (std::size_t i = snapshots_.size(); i-- > 0 && errors.size() < snapshots_used;) {
    const double fall = snapshot_residuals_[i] / now;
    if (fall > telling_fall && std::isfinite(fall)) {
      errors.push_back(distance(snapshots_[i], present, setup_.problem.unknowns.size()) / fall);
    }
  }
  std::ranges::sort(errors);
  return errors.empty() ? NAN : errors[errors.size() / 2];
}

Archive Validation::save() const {
  Archive state{{{"steps", record_.steps}, {"least", record_.residuals}, {"residuals", snapshot_residuals_}}};
  for (std::size_t i = 0; i < snapshots_.size(); ++i) {
    state.arrays["fields" + std::to_string(i)] = snapshots_[i].values;
  }
  return state;
}

void Validation::restore(const Archive& state) {
  record_ = {state.array("steps"), state.array("least")};
  snapshot_residuals_ = state.array("residuals");
  snapshots_.clear();
  for (std::size_t i = 0; i < snapshot_residuals_.size(); ++i) {
    snapshots_.push_back({setup_.problem.field_count(), state.array("fields" + std::to_string(i))});
  }
}

} // namespace pwnn
