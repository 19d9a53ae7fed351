#include "problem/orders.hpp"

#include <algorithm>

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

} // namespace pwnn
