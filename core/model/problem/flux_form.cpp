#include "model/expr/traversal.hpp"
#include "pwnn/problem.hpp"

#include <algorithm>
#include <unordered_map>
#include <unordered_set>

namespace pwnn {
namespace {

/// Splits the subexpressions of a residual from the bottom up. Only those with a flux are kept.
class Splitter {
public:
  explicit Splitter(int axes) : axes_(axes) {}

  void visit(const Expr& e) {
    const Vector arguments = e.arguments();
    if (e.op() == Op::Field || e.op() == Op::Output || e.op() == Op::Column ||
        (e.op() == Op::Coordinate && e.index() < axes_) ||
        std::ranges::any_of(arguments, [&](const Expr& argument) { return varies(argument); })) {
      varying_.insert(e.id());
    }
    if (e.op() == Op::Partial && e.index() < axes_) {
      FluxForm form = form_of(Expr().in(e.frame()));
      form.flux[e.index()] = -arguments[0];
      forms_.emplace(e.id(), std::move(form));
    } else if (is_linear(e.op(), arguments) &&
               std::ranges::any_of(arguments, [&](const Expr& argument) { return forms_.contains(argument.id()); })) {
      forms_.emplace(e.id(), combined(e.op(), arguments));
    }
  }

  [[nodiscard]] FluxForm form_of(const Expr& e) const {
    const auto found = forms_.find(e.id());
    return found != forms_.end() ? found->second : FluxForm{Vector(axes_, Expr().in(e.frame())), e};
  }

private:
  [[nodiscard]] bool varies(const Expr& e) const { return varying_.contains(e.id()); }

  /// Whether the operation commutes with the divergence.
  [[nodiscard]] bool is_linear(Op op, const Vector& arguments) const {
    return op == Op::Add || op == Op::Subtract || op == Op::Negate ||
           (op == Op::Multiply && (!varies(arguments[0]) || !varies(arguments[1]))) ||
           (op == Op::Divide && !varies(arguments[1]));
  }

  /// The operation on each flux component and on the source. A factor multiplies them all.
  [[nodiscard]] FluxForm combined(Op op, const Vector& arguments) const {
    std::vector<FluxForm> parts;
    for (const Expr& argument : arguments) {
      const bool is_factor = (op == Op::Multiply || op == Op::Divide) && !varies(argument);
      parts.push_back(is_factor ? FluxForm{Vector(axes_, argument), argument} : form_of(argument));
    }
    FluxForm form{Vector(axes_), {}};
    Vector operands(parts.size());
    for (int axis = 0; axis < axes_; ++axis) {
      std::ranges::transform(parts, operands.begin(), [axis](const FluxForm& part) { return part.flux[axis]; });
      form.flux[axis] = pwnn::apply(op, operands);
    }
    std::ranges::transform(parts, operands.begin(), &FluxForm::source);
    form.source = pwnn::apply(op, operands);
    return form;
  }

  int axes_;
  std::unordered_set<const Node*> varying_;
  std::unordered_map<const Node*, FluxForm> forms_;
};

} // namespace

FluxForm flux_form(const Expr& residual, int axes) {
  Splitter splitter(axes);
  for (const Expr& e : post_order({residual})) {
    splitter.visit(e);
  }
  return splitter.form_of(residual);
}

} // namespace pwnn
