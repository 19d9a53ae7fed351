#include "form/loss/quantities.hpp"

#include "space/engine/blocks.hpp"

#include <cmath>
#include <numeric>

namespace pwnn {
namespace {

/// An expression in coordinates, columns and raw weights, at one point.
double value_at(const Expr& e, const Points& point, const Ansatz& ansatz, std::span<const double> parameters) {
  const std::span<const double> weights = parameters.last(ansatz.weights);
  const Expr fixed = substitute(e, [&](const Expr& leaf) {
    return leaf.op() == Op::Weight ? std::optional<Expr>(weights[leaf.index()]) : std::nullopt;
  });
  return evaluate({fixed}, point, ansatz.frame.axes()).values.front();
}

std::vector<double> rows_of_term(const Blocks& term, Engine& engine, std::span<const double> parameters) {
  std::vector<double> rows(count_rows(term));
  if (!rows.empty()) {
    engine.residuals(term, parameters, rows);
  }
  return rows;
}

} // namespace

std::vector<double> quantity_point(const Domain& domain) {
  const Frame frame = domain.frame();
  std::vector<double> point(frame.axes());
  for (int axis = frame.space; axis < frame.axes(); ++axis) {
    const Interval range = domain.bounds()[axis];
    point[axis] = frame.time && axis == frame.time_axis() ? range.high : range.middle();
  }
  return point;
}

Quantities::Quantities(const Problem& problem, const Integrator& integrator) : point_(quantity_point(problem.domain)) {
  for (const DerivedQuantity& quantity : problem.quantities) {
    Entry& entry = entries_.emplace_back(Entry{quantity.value});
    for (const Functional& term : quantity.terms) {
      entry.terms.push_back(integrator(term));
    }
  }
}

Points Quantities::arguments(const Entry& entry, Engine& engine, std::span<const double> parameters) const {
  Points point{static_cast<int>(point_.size() + entry.terms.size()), point_};
  for (const Blocks& term : entry.terms) {
    const std::vector<double> rows = rows_of_term(term, engine, parameters);
    point.values.push_back(std::accumulate(rows.begin(), rows.end(), 0.0));
  }
  return point;
}

std::vector<double> Quantities::values(Engine& engine, const Ansatz& ansatz, std::span<const double> parameters) const {
  std::vector<double> values;
  for (const Entry& entry : entries_) {
    const Expr value = substitute_fields(entry.value, {}, ansatz.scalars);
    values.push_back(value_at(value, arguments(entry, engine, parameters), ansatz, parameters));
  }
  return values;
}

std::vector<double> Quantities::gradient(std::size_t index, Engine& engine, const Ansatz& ansatz,
                                         std::span<const double> parameters) const {
  const Entry& entry = entries_.at(index);
  const Expr value = substitute_fields(entry.value, {}, ansatz.scalars);
  const Points point = arguments(entry, engine, parameters);
  const auto slope_along = [&](const Expr& leaf) {
    return value_at(sensitivity(value, leaf), point, ansatz, parameters);
  };
  std::vector<double> gradient(parameters.size());
  for (int i = 0; i < ansatz.weights; ++i) {
    std::span(gradient).last(ansatz.weights)[i] = slope_along(weight(i));
  }
  std::vector<double> of_term(parameters.size());
  for (int term = 0; term < std::ssize(entry.terms); ++term) {
    if (count_rows(entry.terms[term]) > 0) {
      engine.gradient(entry.terms[term], parameters, of_term);
      const double slope = slope_along(column(term));
      for (std::size_t i = 0; i < gradient.size(); ++i) {
        gradient[i] += slope * of_term[i];
      }
    }
  }
  return gradient;
}

double Quantities::size(std::size_t index, Engine& engine, const Ansatz& ansatz,
                        std::span<const double> parameters) const {
  const Entry& entry = entries_.at(index);
  Expr size = 0;
  for (int i = 0; i < std::ssize(ansatz.scalars); ++i) {
    size = size + abs(sensitivity(entry.value, scalar(i)) * scalar(i));
  }
  for (int term = 0; term < std::ssize(entry.terms); ++term) {
    double sum = 0;
    for (const double row : rows_of_term(entry.terms[term], engine, parameters)) {
      sum += std::abs(row);
    }
    size = size + abs(sensitivity(entry.value, column(term))) * sum;
  }
  return value_at(substitute_fields(size, {}, ansatz.scalars), arguments(entry, engine, parameters), ansatz,
                  parameters);
}

} // namespace pwnn
