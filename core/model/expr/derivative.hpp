#pragma once

#include "model/expr/traversal.hpp"

#include <map>
#include <memory>
#include <utility>

namespace pwnn {

/// Works out derivatives. What it has worked out once it reuses, so one of them should serve related expressions.
class Differentiator {
public:
  Differentiator();
  Differentiator(const Differentiator&) = delete;
  Differentiator& operator=(const Differentiator&) = delete;

  Expr expand(const Expr& e) { return expander_(e); }
  /// These two take expanded expressions.
  Expr along(const Expr& e, int axis);
  Expr by_leaf(const Expr& e, const Expr& leaf);

private:
  using Function = std::shared_ptr<const ExternalFunction>;

  /// The derivative of `e` from those of its arguments.
  Expr chain_rule(const Expr& e, const Vector& slopes);
  Expr external_rule(const Expr& e, const Vector& slopes);

  Rewriter expander_;
  std::map<int, Rewriter> by_axis_;
  std::map<std::pair<Function, int>, Function> partials_; ///< So that equal derivatives are one node.
};

} // namespace pwnn
