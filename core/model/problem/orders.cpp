#include "model/problem/orders.hpp"

#include <algorithm>
#include <numeric>

namespace pwnn {

std::vector<int> derivative_orders(const std::vector<Equation>& equations, std::size_t count, int first, int last) {
  std::vector<int> orders(count, -1);
  for (const Equation& equation : equations) {
    for (const Expr& leaf : collect({expand(equation.residual)}, Op::Field)) {
      if (leaf.index() < std::ssize(orders)) {
        const Derivative& axes = leaf.derivative();
        const auto order =
            std::count_if(axes.begin(), axes.end(), [&](int axis) { return axis >= first && axis < last; });
        orders[leaf.index()] = std::max(orders[leaf.index()], static_cast<int>(order));
      }
    }
  }
  return orders;
}

std::vector<int> axes_of_inferred(const Problem& problem, int field) {
  std::vector<int> axes = problem.inferred_fields.at(field - problem.unknowns.size()).axes;
  if (axes.empty()) {
    axes.resize(std::max(problem.domain.frame().space, 1));
    std::iota(axes.begin(), axes.end(), 0);
  }
  return axes;
}

} // namespace pwnn
