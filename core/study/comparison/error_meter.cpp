#include "study/comparison/error_meter.hpp"

#include "space/network/slab_times.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace pwnn {
namespace {

Expr quantity_named(const std::string& name, const Problem& problem) {
  const Names names = problem.names();
  if (const auto found = std::ranges::find(names.fields, name); found != names.fields.end()) {
    return field(static_cast<int>(found - names.fields.begin()), problem.domain.frame());
  }
  return scalar(static_cast<int>(std::ranges::find(names.scalars, name) - names.scalars.begin()));
}

FieldError compare(const Points& computed, std::size_t column, const std::vector<double>& known,
                   const std::vector<bool>& reached) {
  double squared_error = 0;
  double squared_size = 0;
  double largest = 0;
  double count = 0;
  for (std::size_t i = 0; i < known.size(); ++i) {
    if (reached[i] && std::isfinite(known[i])) {
      const double error = computed[i][column] - known[i];
      squared_error += error * error;
      squared_size += known[i] * known[i];
      largest = std::max(largest, std::abs(error));
      ++count;
    }
  }
  if (!std::isfinite(squared_error) || count == 0) {
    return {std::numeric_limits<double>::quiet_NaN(), std::numeric_limits<double>::quiet_NaN()};
  }
  return {std::sqrt(squared_error / (squared_size > 0 ? squared_size : count)), largest};
}

} // namespace

ErrorMeter::ErrorMeter(const Problem& problem, const Reference& reference) {
  if (reference.empty()) {
    return;
  }
  known_ = reference.test_values(problem.domain, problem.domain.frame().axes() == 1 ? 2000 : 10'000);
  for (const std::string& name : known_.names) {
    quantities_.push_back(quantity_named(name, problem));
  }
}

std::vector<FieldError> ErrorMeter::measure(const Model& model, int threads) const {
  if (quantities_.empty()) {
    return {};
  }
  const Points computed = evaluate(model, quantities_, known_.points, {.threads = threads});
  std::vector<bool> reached(known_.points.size(), true);
  if (const Slabs* slabs = slabs_of(model)) {
    const double latest = latest_time(*slabs);
    const int time_axis = model.windows.front().ansatz.frame.time_axis();
    for (std::size_t point = 0; point < reached.size(); ++point) {
      reached[point] = known_.points[point][time_axis] <= latest;
    }
  }
  std::vector<FieldError> errors(quantities_.size());
  for (std::size_t i = 0; i < errors.size(); ++i) {
    errors[i] = compare(computed, i, known_.values[i], reached);
  }
  return errors;
}

} // namespace pwnn
