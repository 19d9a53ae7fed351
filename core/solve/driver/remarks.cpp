#include "solve/driver/remarks.hpp"

#include "base/wording.hpp"
#include "form/loss/quantities.hpp"
#include "form/rows/measurements.hpp"
#include "model/problem/orders.hpp"

#include <algorithm>

namespace pwnn {

std::string describe_quantity_parameters(const Problem& problem) {
  const Frame frame = problem.domain.frame();
  if (frame.parameters == 0 || problem.quantities.empty()) {
    return {};
  }
  const std::vector<std::string>& axes = problem.domain.axis_names();
  const int first = frame.axes() - frame.parameters;
  return "The quantities are taken at " +
         point_text({axes.begin() + first, axes.end()}, quantity_point(problem.domain).data() + first) +
         ", the middle of each range under [parameters].";
}

void note_exact_fit(const Problem& problem, Verdict& verdict) {
  if (std::ranges::all_of(problem.data, [](const Measurements& data) { return data.noise.has_value(); })) {
    return;
  }
  long unfixed = std::ssize(problem.inferred_scalars);
  if (problem.domain.frame().axes() == 1) { // Each condition that an ordinary equation lacks leaves one more number.
    long lacking = -std::ssize(problem.initial) - std::ssize(problem.final) - std::ssize(problem.constraints);
    std::ranges::for_each(derivative_orders(problem.equations, problem.unknowns.size(), 0, 1),
                          [&](int order) { lacking += std::max(order, 0); });
    for (const BoundaryCondition& condition : problem.conditions) {
      lacking -= std::ssize(condition.equations) * std::ssize(condition.parts);
    }
    unfixed += lacking;
  }
  const std::size_t readings = count_measurements(problem);
  if (static_cast<long>(readings) > unfixed) {
    return;
  }
  for (InferredValue& inferred : verdict.inferred) {
    inferred = {inferred.name, inferred.value};
  }
  verdict.uncertainty = " With " + counted(readings, "reading") + " for " + counted(unfixed, "unknown number") +
                        ", nothing is left to estimate the noise from, so no error here includes it. Give `noise` "
                        "under [[data]], or more readings.";
}

} // namespace pwnn
