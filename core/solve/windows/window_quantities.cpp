#include "solve/windows/window_quantities.hpp"

#include "form/loss/quantities.hpp"

#include <algorithm>
#include <cmath>

namespace pwnn {
namespace {

int window_of(const Functional& term, const Domain& domain, int count) {
  const int axis = domain.frame().time_axis();
  if (std::ssize(term.point) <= axis) {
    return count - 1;
  }
  const Interval time = domain.bounds()[axis];
  const double windows_until = std::ceil((term.point[axis] - time.low) / time.length() * count);
  return std::clamp(static_cast<int>(windows_until) - 1, 0, count - 1);
}

/// How much a window's own errors grow by those that it inherits.
double inheritance(const std::vector<Verdict>& verdicts, int window) {
  double error = 0;
  for (int earlier = 0; earlier <= window; ++earlier) {
    error += verdicts[earlier].error;
  }
  return verdicts[window].error > 0 ? error / verdicts[window].error : 1;
}

} // namespace

std::vector<DerivedQuantity> window_quantities(const Problem& whole, int window, int count) {
  std::vector<DerivedQuantity> own;
  for (const DerivedQuantity& quantity : whole.quantities) {
    for (const Functional& term : quantity.terms) {
      if (window_of(term, whole.domain, count) == window) {
        own.push_back({quantity.name, {term}, column(0)});
      }
    }
  }
  return own;
}

std::vector<QuantityValue> joined_quantities(const Problem& whole, const std::vector<Verdict>& verdicts) {
  const auto count = static_cast<int>(verdicts.size());
  if (count == 1) {
    return verdicts.front().quantities;
  }
  const int axes = whole.domain.frame().axes();
  std::vector<std::size_t> used(count);
  std::vector<QuantityValue> joined;
  for (const DerivedQuantity& quantity : whole.quantities) {
    Points point{axes + static_cast<int>(quantity.terms.size()), quantity_point(whole.domain)};
    Expr error = 0;
    for (int i = 0; i < std::ssize(quantity.terms); ++i) {
      const int window = window_of(quantity.terms[i], whole.domain, count);
      const QuantityValue& term = verdicts[window].quantities.at(used[window]++);
      point.values.push_back(term.value);
      error =
          error + abs(sensitivity(quantity.value, column(i))) * term.estimated_error * inheritance(verdicts, window);
    }
    const Points both = evaluate({quantity.value, error}, point, axes);
    joined.push_back({quantity.name, both[0][0], both[0][1]});
  }
  return joined;
}

} // namespace pwnn
