#include "model/expr/node.hpp"
#include "model/expr/traversal.hpp"
#include "pwnn/tape.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <unordered_set>

namespace pwnn {
namespace {

bool is_nan_constant(const Expr& e) {
  return std::isnan(e.constant().value_or(0));
}

/// By a tape, which knows limits. `replaced` makes every leaf a constant.
double value_by_tape(const Expr& e, Rewriter& replaced) {
  const Tape tape({e});
  std::vector<double> values;
  std::vector<const double*> inputs;
  values.reserve(tape.inputs().size());
  for (const Expr& leaf : tape.inputs()) {
    inputs.push_back(&values.emplace_back(replaced(leaf).constant().value_or(NAN)));
  }
  double result = 0;
  std::vector<double> scratch(tape.scratch_size(1));
  tape.run(inputs, std::array{&result}, 1, scratch);
  return result;
}

/// Folding sees one operation at a time, and so no limit. This takes each largest part that folds to NaN as a whole.
Expr with_limits(const Expr& e, Rewriter& replaced) {
  std::unordered_set<const Node*> fixed;
  for (const Expr& node : post_order({e})) {
    const auto is_fixed = [&](const Expr& argument) { return fixed.contains(argument.id()); };
    if (node.op() != Op::Partial && replaced(node).constant() && std::ranges::all_of(node.id()->arguments, is_fixed)) {
      fixed.insert(node.id());
    }
  }
  return Rewriter([&](const Expr& node) -> std::optional<Expr> {
    if (!fixed.contains(node.id()) && !node.id()->arguments.empty()) {
      return std::nullopt;
    }
    const Expr folded = replaced(node);
    return is_nan_constant(folded) ? Expr(value_by_tape(node, replaced)).in(folded.frame()) : folded;
  })(e);
}

} // namespace

Expr substitute(const Expr& e, const std::function<std::optional<Expr>(const Expr& leaf)>& replacement) {
  bool made_nan = false;
  const auto on_leaf = [&](const Expr& node) -> std::optional<Expr> {
    if (!node.id()->arguments.empty()) {
      return std::nullopt;
    }
    return replacement(node.in(e.frame())).value_or(node);
  };
  Rewriter replaced(on_leaf, [&](const Expr& node, const Vector& arguments) {
    Expr folded = with_arguments(node, arguments);
    made_nan |= is_nan_constant(folded);
    return folded;
  });
  const Expr result = replaced(e);
  return made_nan && std::ranges::any_of(collect({result}, Op::Constant), is_nan_constant) ? with_limits(e, replaced)
                                                                                           : result;
}

} // namespace pwnn
