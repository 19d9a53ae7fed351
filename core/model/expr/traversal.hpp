#pragma once

#include "pwnn/expr.hpp"

#include <functional>
#include <optional>
#include <unordered_map>
#include <utility>

namespace pwnn {

// Traversals visit a shared node once, use no recursion, and throw InputError past the limit on nodes.

/// The distinct subexpressions, arguments before their users.
Vector post_order(const Vector& roots);

/// The operation of `e` on other arguments.
Expr with_arguments(const Expr& e, const Vector& arguments);

/// Maps expressions from the bottom up, and remembers results from call to call.
class Rewriter {
public:
  /// A node's result, where that needs no look at its arguments.
  using Shortcut = std::function<std::optional<Expr>(const Expr& e)>;
  /// A node's result from those of its arguments.
  using Combine = std::function<Expr(const Expr& e, const Vector& results)>;

  explicit Rewriter(Shortcut shortcut, Combine combine = with_arguments)
      : shortcut_(std::move(shortcut)), combine_(std::move(combine)) {}

  Expr operator()(const Expr& root);

private:
  struct Entry {
    Expr source; ///< Keeps the key's address from being reused.
    Expr result;
  };

  Shortcut shortcut_;
  Combine combine_;
  std::unordered_map<const Node*, Entry> done_;
};

} // namespace pwnn
