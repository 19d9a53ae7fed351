#include "pwnn/method.hpp"

#include <cmath>

namespace pwnn {

std::shared_ptr<const Form> pointwise_form(const std::string& name, const Vector& rows, Form::Reduction reduction) {
  NodeSet set;
  for (const Expr& row : rows) {
    set.integrands.push_back({row, static_cast<int>(set.integrands.size())});
  }
  return std::make_shared<Form>(Form{name, static_cast<int>(rows.size()), {set}, reduction});
}

Block mean_block(std::shared_ptr<const Form> form, std::vector<Points> points, std::size_t keep) {
  const std::size_t groups = points.front().size() / form->sets.front().nodes;
  const std::size_t counted = keep == 0 || keep > groups ? groups : keep;
  const std::vector<double> weights(groups, 1 / std::sqrt(static_cast<double>(counted)));
  return {std::move(form), std::move(points), weights, counted == groups ? 0 : counted};
}

} // namespace pwnn
