#include "solve/driver/free_constant.hpp"

#include "model/problem/expressions.hpp"

#include <algorithm>

namespace pwnn {

std::string find_free_constant(const Problem& problem) {
  Vector all = expressions_of(problem);
  std::ranges::for_each(problem.data, [&](const Measurements& data) { all.push_back(field(data.field)); });
  std::ranges::for_each(problem.nonlocal, [&](const NonlocalTerm& term) { all.push_back(field(term.unknown)); });
  std::ranges::for_each(all, [](Expr& e) { e = expand(e); });
  const Vector leaves = collect(all, Op::Field);
  for (int index = 0; index < std::ssize(problem.unknowns); ++index) {
    if (std::ranges::count(leaves, field(index).id(), &Expr::id) == 0) {
      const std::string& name = problem.unknowns[index];
      return "'" + name +
             "' stands under derivatives only, so any constant can be added to it. Fix that with a condition on its "
             "value, or with constraints = [\"" +
             (problem.domain.frame().space > 0 ? "mean(" + name + ")" : "at(" + name + ", ...)") +
             " = 0\"] under [problem].";
    }
  }
  return {};
}

} // namespace pwnn
