#include "model/expr/traversal.hpp"

#include "base/limits.hpp"
#include "model/expr/node.hpp"

#include <algorithm>
#include <unordered_set>

namespace pwnn {
namespace {

/// Depth first, from the left. `leave` follows the arguments of each node for which `enter` holds.
template <class Enter, class Leave> void walk(const Expr& root, Enter enter, Leave leave) {
  struct Visit {
    const Expr* e;
    std::size_t next;
  };
  std::vector<Visit> path;
  std::size_t entered = 0;
  const auto descend = [&](const Expr& e) {
    if (enter(e)) {
      if (++entered > limits::expression_nodes) {
        fail_too_many_nodes();
      }
      path.push_back({&e, 0});
    }
  };
  descend(root);
  while (!path.empty()) {
    Visit& visit = path.back();
    const Vector& arguments = visit.e->id()->arguments;
    if (visit.next < arguments.size()) {
      descend(arguments[visit.next++]);
    } else {
      leave(*visit.e);
      path.pop_back();
    }
  }
}

template <class Filter> Vector post_order_within(const Vector& roots, Filter wanted) {
  Vector order;
  std::unordered_set<const Node*> seen;
  for (const Expr& root : roots) {
    walk(
        root, [&](const Expr& e) { return wanted(e) && seen.insert(e.id()).second; },
        [&](const Expr& e) { order.push_back(e.in(root.frame())); });
  }
  return order;
}

} // namespace

Vector post_order(const Vector& roots) {
  return post_order_within(roots, [](const Expr&) { return true; });
}

Vector collect(const Vector& roots, Op op) {
  Vector found = post_order_within(roots, [op](const Expr& e) { return contains(e, op); });
  std::erase_if(found, [op](const Expr& e) { return e.op() != op; });
  return found;
}

Expr with_arguments(const Expr& e, const Vector& arguments) {
  if (std::ranges::equal(e.id()->arguments, arguments, {}, &Expr::id, &Expr::id)) {
    return e;
  }
  switch (e.op()) {
  case Op::Partial:
    return diff(arguments[0], e.index());
  case Op::Delta:
    return delta(arguments[0]);
  case Op::Frozen:
    return frozen(arguments[0]);
  case Op::External:
    return external(e.function(), arguments);
  default:
    return pwnn::apply(e.op(), arguments);
  }
}

Expr Rewriter::operator()(const Expr& root) {
  const auto enter = [&](const Expr& e) {
    if (done_.contains(e.id())) {
      return false;
    }
    const std::optional<Expr> result = shortcut_(e);
    if (result) {
      done_.emplace(e.id(), Entry{e, *result});
    }
    return !result;
  };
  Vector results;
  const auto leave = [&](const Expr& e) {
    results.clear();
    for (const Expr& argument : e.id()->arguments) {
      results.push_back(done_.at(argument.id()).result);
    }
    done_.emplace(e.id(), Entry{e, combine_(e, results)});
  };
  walk(root, enter, leave);
  const Expr& result = done_.at(root.id()).result;
  return result.in(common_frame({root, result}));
}

} // namespace pwnn
