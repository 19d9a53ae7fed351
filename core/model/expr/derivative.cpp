#include "model/expr/derivative.hpp"

#include "model/expr/node.hpp"
#include "model/expr/operations.hpp"

#include <algorithm>
#include <numbers>
#include <stdexcept>

namespace pwnn {
namespace {

/// Operations whose derivative is zero whatever their arguments are.
bool is_flat(Op op) {
  return op == Op::Constant || op == Op::Frozen || is_step(op);
}

/// The derivative of f = function(a), where that of a is `da`.
Expr function_rule(const Expr& f, const Expr& a, const Expr& da) {
  switch (f.op()) {
  case Op::Negate:
    return -da;
  case Op::Sin:
    return cos(a) * da;
  case Op::Cos:
    return -sin(a) * da;
  case Op::Tan:
    return (1 + pow(f, 2)) * da;
  case Op::Asin:
    return da / sqrt(1 - pow(a, 2));
  case Op::Acos:
    return -(da / sqrt(1 - pow(a, 2)));
  case Op::Atan:
    return da / (1 + pow(a, 2));
  case Op::Sinh:
    return cosh(a) * da;
  case Op::Cosh:
    return sinh(a) * da;
  case Op::Tanh:
    return (1 - pow(f, 2)) * da;
  case Op::Asinh:
    return da / sqrt(pow(a, 2) + 1);
  case Op::Acosh:
    return da / sqrt(pow(a, 2) - 1);
  case Op::Atanh:
    return da / (1 - pow(a, 2));
  case Op::Exp:
    return f * da;
  case Op::Log:
    return da / a;
  case Op::Erf:
    return 2 * std::numbers::inv_sqrtpi * exp(-pow(a, 2)) * da;
  case Op::Erfc:
    return -2 * std::numbers::inv_sqrtpi * exp(-pow(a, 2)) * da;
  case Op::Abs:
    return apply(Op::Sign, {a}) * da;
  default:
    throw std::logic_error("an operation has no derivative rule");
  }
}

Expr power_rule(const Expr& f, const Expr& a, const Expr& b, const Expr& da, const Expr& db) {
  const Expr by_base = da.is_zero() ? da : b * pow(a, b - 1) * da;
  // a^b·log(a) tends to 0 with a.
  return db.is_zero() ? by_base : by_base + where(apply(Op::Equal, {a, 0.0}), 0.0, f * log(a)) * db;
}

/// Whether it is max(·, 0), or a multiple or power of that, and so may be zero over a whole region.
bool is_clipped(const Expr& e) {
  const Vector& arguments = e.id()->arguments;
  switch (e.op()) {
  case Op::Max:
    return std::ranges::any_of(arguments, &Expr::is_zero);
  case Op::Multiply:
    return arguments[0].constant() && is_clipped(arguments[1]);
  case Op::Divide:
  case Op::Power:
  case Op::Sqrt:
    return (arguments.size() == 1 || arguments[1].constant() > 0.0) && is_clipped(arguments[0]);
  default:
    return false;
  }
}

/// A root of a clipped value has an infinite slope times a zero one wherever that value is zero. It is flat there, and
/// takes that side's slope at the edge too, from which Newton's method often starts.
Expr flat_where_clipped(const Expr& base, const Expr& exponent, const Expr& slope) {
  const std::optional<double> power = exponent.constant();
  const bool is_steep = !power || (*power > 0 && *power < 1);
  return is_steep && is_clipped(base) ? where(apply(Op::Equal, {base, 0.0}), 0.0, slope) : slope;
}

std::optional<Expr> axis_shortcut(const Expr& e, int axis) {
  if (!e.id()->may_vary_along(axis) || is_flat(e.op())) {
    return 0.0;
  }
  if (e.op() == Op::Delta || e.op() == Op::Partial) { // Expanding leaves only the derivatives of deltas.
    return make_node(Op::Partial, {e}, axis);
  }
  if (e.op() == Op::Coordinate) {
    return e.index() == axis ? 1.0 : 0.0;
  }
  if (e.op() != Op::Field && e.op() != Op::Output) {
    return std::nullopt;
  }
  Derivative higher = e.derivative();
  higher.push_back(axis);
  return e.op() == Op::Field ? field(e.index(), {}, higher) : output(e.index(), higher);
}

} // namespace

Differentiator::Differentiator()
    : expander_([](const Expr& e) { return contains(e, Op::Partial) ? std::nullopt : std::optional(e); },
                [this](const Expr& e, const Vector& arguments) {
                  return e.op() == Op::Partial ? along(arguments[0], e.index()) : with_arguments(e, arguments);
                }) {}

Expr Differentiator::along(const Expr& e, int axis) {
  const auto shortcut = [axis](const Expr& node) { return axis_shortcut(node, axis); };
  return by_axis_.try_emplace(axis, shortcut, std::bind_front(&Differentiator::chain_rule, this)).first->second(e);
}

Expr Differentiator::by_leaf(const Expr& e, const Expr& leaf) {
  const auto shortcut = [&](const Expr& node) -> std::optional<Expr> {
    if (node.id() == leaf.id()) {
      return 1.0;
    }
    if (!contains(node, leaf.op()) || node.op() == leaf.op() || is_flat(node.op())) {
      return 0.0;
    }
    return std::nullopt;
  };
  return Rewriter(shortcut, std::bind_front(&Differentiator::chain_rule, this))(e);
}

Expr Differentiator::chain_rule(const Expr& e, const Vector& slopes) {
  if (std::ranges::all_of(slopes, &Expr::is_zero)) {
    return 0.0;
  }
  const Expr& a = e.id()->arguments.front();
  const Expr& b = e.id()->arguments.back();
  const Expr& da = slopes.front();
  const Expr& db = slopes.back();
  switch (e.op()) {
  case Op::Add:
    return da + db;
  case Op::Subtract:
    return da - db;
  case Op::Multiply:
    return da * b + a * db;
  case Op::Divide:
    return (da - e * db) / b;
  case Op::Power:
    return flat_where_clipped(a, b, power_rule(e, a, b, da, db));
  case Op::Sqrt:
    return flat_where_clipped(a, 0.5, 0.5 * da / e);
  case Op::Atan2:
    return (b * da - a * db) / (pow(a, 2) + pow(b, 2));
  case Op::Min:
    return where(a <= b, da, db);
  case Op::Max:
    return where(b <= a, da, db);
  case Op::Where:
    return where(a, slopes[1], db);
  case Op::External:
    return external_rule(e, slopes);
  default:
    return function_rule(e, a, da);
  }
}

Expr Differentiator::external_rule(const Expr& e, const Vector& slopes) {
  Expr sum;
  for (int i = 0; i < std::ssize(slopes); ++i) {
    if (slopes[i].is_zero()) {
      continue;
    }
    const auto [entry, is_new] = partials_.try_emplace({e.function(), i});
    if (is_new) {
      entry->second = e.function()->derivative(i);
    }
    if (entry->second) {
      sum = sum + external(entry->second, e.id()->arguments) * slopes[i];
    }
  }
  return sum;
}

} // namespace pwnn
