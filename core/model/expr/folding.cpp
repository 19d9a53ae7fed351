// Builds operations, simplifying as it goes. A product keeps its constant factor or sign outermost, where it merges
// with the next one.

#include "model/expr/node.hpp"
#include "model/expr/operations.hpp"
#include "pwnn/error.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace pwnn {
namespace {

using Folded = std::optional<Expr>;

const Expr& argument(const Expr& e, std::size_t position) {
  return e.id()->arguments[position];
}

/// factor·rest
struct Scaled {
  double factor;
  Expr rest;
};

Scaled split(const Expr& e) {
  if (e.op() == Op::Negate) {
    return {-1, argument(e, 0)};
  }
  if (e.op() == Op::Multiply && argument(e, 0).op() == Op::Constant) {
    return {argument(e, 0).id()->value, argument(e, 1)};
  }
  return {1, e};
}

/// Factors merge only where that neither overflows nor underflows.
Expr scale(double factor, const Expr& e) {
  if (factor == 0) {
    return 0.0;
  }
  if (factor == 1) {
    return e;
  }
  if (const auto [inner, rest] = split(e); rest.id() != e.id() && std::isnormal(factor * inner)) {
    return scale(factor * inner, rest);
  }
  if (factor == -1) {
    return make_node(Op::Negate, {e});
  }
  if (e.op() == Op::Divide) {
    if (const auto divisor = argument(e, 1).constant(); divisor && std::isnormal(factor / *divisor)) {
      return scale(factor / *divisor, argument(e, 0));
    }
  }
  return make_node(Op::Multiply, {factor, e});
}

/// a + sign·b
Folded fold_sum(const Expr& a, double sign, const Expr& b) {
  if (b.is_zero()) {
    return a;
  }
  if (a.is_zero()) {
    return scale(sign, b);
  }
  const Scaled first = split(a);
  const Scaled second = split(b);
  if (first.rest.id() == second.rest.id()) {
    return scale(first.factor + sign * second.factor, first.rest);
  }
  if (second.factor < 0 || b.constant().value_or(0) < 0) {
    return make_node(sign > 0 ? Op::Subtract : Op::Add, {a, -b});
  }
  return std::nullopt;
}

Folded fold_product(const Expr& a, const Expr& b) {
  if (const auto factor = a.constant()) {
    return scale(*factor, b);
  }
  if (const auto factor = b.constant()) {
    return scale(*factor, a);
  }
  const Scaled first = split(a);
  const Scaled second = split(b);
  if (!std::isnormal(first.factor * second.factor)) {
    return std::nullopt;
  }
  return scale(first.factor * second.factor, make_node(Op::Multiply, {first.rest, second.rest}));
}

Folded fold_quotient(const Expr& a, const Expr& b) {
  if (b.is_zero()) {
    return scale(INFINITY, a);
  }
  if (a.is_zero() || b.constant() == 1.0) {
    return a;
  }
  const auto [factor, rest] = split(a);
  if (const auto divisor = b.constant(); divisor && std::abs(factor) != 1 && std::isnormal(factor / *divisor)) {
    return scale(factor / *divisor, rest);
  }
  return std::nullopt;
}

Folded fold_power(const Expr& base, const Expr& exponent) {
  if (exponent.is_zero() || base.constant() == 1.0) {
    return 1.0;
  }
  return exponent.constant() == 1.0 ? Folded(base) : std::nullopt;
}

Folded fold_where(const Expr& condition, const Expr& a, const Expr& b) {
  if (condition.constant()) {
    return condition.is_zero() ? b : a;
  }
  return a.id() == b.id() ? Folded(a) : std::nullopt;
}

bool is_constant(const Expr& e) {
  return e.op() == Op::Constant;
}

double constant_result(Op op, const Vector& arguments) {
  std::array<double, 3> values{};
  std::ranges::transform(arguments, values.begin(), [](const Expr& e) { return e.id()->value; });
  return value_of(op, values);
}

Folded fold(Op op, const Vector& arguments) {
  if (std::ranges::all_of(arguments, is_constant)) {
    return constant_result(op, arguments);
  }
  const Expr& a = arguments.front();
  const Expr& b = arguments.back();
  switch (op) {
  case Op::Add:
    return fold_sum(a, 1, b);
  case Op::Subtract:
    return fold_sum(a, -1, b);
  case Op::Multiply:
    return fold_product(a, b);
  case Op::Divide:
    return fold_quotient(a, b);
  case Op::Power:
    return fold_power(a, b);
  case Op::Negate:
    return scale(-1, a);
  case Op::Min:
  case Op::Max:
    return a.id() == b.id() ? Folded(a) : std::nullopt;
  case Op::Where:
    return fold_where(a, arguments[1], b);
  default:
    return std::nullopt;
  }
}

} // namespace

Expr apply(Op op, const Vector& arguments) {
  if (!is_pointwise(op) || std::ssize(arguments) != arity_of(op)) {
    throw std::invalid_argument("cannot apply '" + std::string(name_of(op)) + "' to " +
                                std::to_string(arguments.size()) + " arguments");
  }
  const Folded folded = fold(op, arguments);
  return folded ? folded->in(common_frame(arguments)) : make_node(op, arguments);
}

Expr external(std::shared_ptr<const ExternalFunction> function, const Vector& arguments) {
  if (std::ssize(arguments) != function->arity()) {
    throw InputError("'" + function->name() + "' takes " + std::to_string(function->arity()) + " argument(s), not " +
                     std::to_string(arguments.size()));
  }
  if (!std::ranges::all_of(arguments, is_constant)) {
    return make_node(Op::External, arguments, 0, std::move(function));
  }
  std::vector<double> values(arguments.size());
  std::ranges::transform(arguments, values.begin(), [](const Expr& e) { return e.id()->value; });
  return Expr(function->value(values)).in(common_frame(arguments));
}

Expr frozen(const Expr& e) {
  return is_constant(e) || e.op() == Op::Frozen ? e : make_node(Op::Frozen, {e});
}

Expr delta(const Expr& level) {
  if (is_trainable(level)) {
    throw InputError("the place of a delta cannot depend on an unknown or an inferred quantity; write it in the "
                     "coordinates, as in delta(x - 0.5)");
  }
  if (!contains(level, Op::Coordinate) || contains(level, Op::Column) || contains(level, Op::Delta)) {
    throw InputError("delta needs a smooth function of the coordinates, as in delta(x - 0.5)");
  }
  return make_node(Op::Delta, {level});
}

} // namespace pwnn
