#include "form/rows/smoothness.hpp"

#include "model/problem/orders.hpp"
#include "pwnn/method.hpp"

#include <algorithm>
#include <cmath>

namespace pwnn {

Vector curvatures(const Problem& problem) {
  Vector all;
  for (auto index = static_cast<int>(problem.unknowns.size()); index < problem.field_count(); ++index) {
    const double guess = problem.inferred_fields[index - problem.unknowns.size()].guess;
    for (const int axis : axes_of_inferred(problem, index)) {
      const double factor = std::pow(problem.domain.bounds()[axis].length(), 2) / (guess == 0 ? 1 : guess);
      all.push_back(factor * diff(diff(field(index, problem.domain.frame()), axis), axis));
    }
  }
  return all;
}

void add_smoothness(const Problem& problem, const PatchSpace& space, double weight, Blocks& blocks) {
  if (problem.inferred_fields.empty()) {
    return;
  }
  const std::shared_ptr<const Form> form = pointwise_form("smoothness", curvatures(problem));
  for (int patch = 0; patch < static_cast<int>(space.patches()); ++patch) {
    const WeightedPoints& rule = space.patch(patch).fit.volume;
    Block& block = blocks.emplace_back(Block{form, {rule.points}, rule.weights, 0, {patch}});
    std::ranges::for_each(block.weights, [&](double& own) { own = weight * std::sqrt(own / problem.domain.volume()); });
  }
}

Problem with_constant_axes(Problem problem) {
  const Names names = problem.names();
  for (auto index = static_cast<int>(problem.unknowns.size()); index < problem.field_count(); ++index) {
    for (int axis = 0; axis < problem.domain.frame().space; ++axis) {
      if (std::ranges::count(axes_of_inferred(problem, index), axis) == 0) {
        problem.equations.push_back({diff(field(index, problem.domain.frame()), axis),
                                     names.fields[index] + " does not depend on " + names.axes[axis]});
      }
    }
  }
  return problem;
}

} // namespace pwnn
