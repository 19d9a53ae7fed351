#include "io/report/velocities.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

namespace pwnn::report {
namespace {

/// Compared at one arbitrary place, since x/x and 1 are different graphs.
bool are_equal(const Expr& a, const Expr& b) {
  std::map<const Node*, double> values;
  const Expr ratio = substitute(a / b, [&](const Expr& leaf) {
    const double fresh = 0.3 + 0.6 / (static_cast<double>(values.size()) + 1.7);
    return leaf.constant() ? leaf : Expr(values.try_emplace(leaf.id(), fresh).first->second);
  });
  return a.id() == b.id() || std::abs(ratio.constant().value_or(0) - 1) < 1e-12;
}

/// For each axis, the unknown whose slope along it has that factor in the residual. Shorter if one is missing.
std::vector<int> components_with(const Expr& factor, const Expr& residual, const Problem& problem) {
  const Vector leaves = collect({residual}, Op::Field);
  std::vector<int> components;
  for (int axis = 0; axis < problem.domain.frame().space && std::ssize(components) == axis; ++axis) {
    const auto slope = std::ranges::find_if(leaves, [&](const Expr& leaf) {
      return leaf.derivative() == Derivative{axis} && leaf.index() < std::ssize(problem.unknowns) &&
             std::ranges::count(components, leaf.index()) == 0 && are_equal(sensitivity(residual, leaf), factor);
    });
    if (slope != leaves.end()) {
      components.push_back(slope->index());
    }
  }
  return components;
}

/// Tells a balance of mass from a law of a material, such as shear = dx(v) + dy(u), and from transport.
bool holds_nothing_else(const Expr& residual, const std::vector<int>& components, const Problem& problem) {
  const auto is_component = [&](const Expr& leaf) {
    return leaf.op() == Op::Field && std::ranges::count(components, leaf.index()) > 0;
  };
  const auto is_in_divergence = [&](const Expr& leaf) {
    const auto axis = static_cast<int>(std::ranges::find(components, leaf.index()) - components.begin());
    return !is_component(leaf) || leaf.derivative().empty() || leaf.derivative() == Derivative{axis};
  };
  const Frame frame = problem.domain.frame();
  const auto is_rate = [&](const Expr& leaf) {
    return leaf.op() == Op::Field && frame.time && leaf.derivative() == Derivative{frame.time_axis()};
  };
  const Expr at_rest =
      substitute(residual, [&](const Expr& leaf) { return is_component(leaf) || is_rate(leaf) ? 0 : leaf; });
  const auto is_unknown = [&](const Expr& leaf) { return leaf.index() < std::ssize(problem.unknowns); };
  return std::ranges::all_of(collect({residual}, Op::Field), is_in_divergence) &&
         std::ranges::none_of(collect({at_rest}, Op::Field), is_unknown);
}

} // namespace

std::vector<std::vector<int>> find_velocities(const Problem& problem) {
  const int space = problem.domain.frame().space;
  if (space < 2 || space > 3) {
    return {};
  }
  std::set<std::vector<int>> found;
  for (const Equation& equation : problem.equations) {
    const Expr residual = expand(equation.residual);
    for (const Expr& leaf : collect({residual}, Op::Field)) {
      if (leaf.derivative() != Derivative{0}) {
        continue;
      }
      const std::vector<int> components = components_with(sensitivity(residual, leaf), residual, problem);
      if (std::ssize(components) == space && holds_nothing_else(residual, components, problem)) {
        found.insert(components);
      }
    }
  }
  // The rows of a symmetric stress have divergences too, and share their entries.
  const auto stands_alone = [&](const std::vector<int>& components) {
    return std::ranges::all_of(found, [&](const std::vector<int>& other) {
      return other == components || std::ranges::find_first_of(components, other) == components.end();
    });
  };
  std::vector<std::vector<int>> velocities;
  std::ranges::copy_if(found, std::back_inserter(velocities), stands_alone);
  return velocities;
}

} // namespace pwnn::report
