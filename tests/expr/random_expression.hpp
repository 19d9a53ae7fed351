#pragma once

#include "expr/sample_scope.hpp"
#include "pwnn/random.hpp"
#include "pwnn/tape.hpp"

#include <array>

namespace pwnn::test {

/// Of an expression in x, y and t, with the normal (0.6, 0.8).
inline double value_at(const Expr& e, const std::array<double, 3>& point) {
  return evaluate({e}, {5, {point[0], point[1], point[2], 0.6, 0.8}}, 3).values[0];
}

/// Of moderate size everywhere, and smooth but for a few kinks and jumps.
inline Expr random_expression(const Vector& leaves, int depth, Random& random) {
  if (depth == 0) {
    return random.below(5) == 0 ? Expr(random.uniform(-2, 2)) : leaves[random.below(leaves.size())];
  }
  const Expr a = random_expression(leaves, depth - 1, random);
  const Expr b = random_expression(leaves, static_cast<int>(random.below(depth)), random);
  const Expr small = 0.7 * sin(a);
  const Expr positive = 2 + cos(b);
  constexpr std::array near_zero = {Op::Tan, Op::Asin, Op::Acos, Op::Atanh, Op::Sinh, Op::Cosh, Op::Exp};
  constexpr std::array anywhere = {Op::Sin, Op::Cos, Op::Atan, Op::Tanh, Op::Asinh, Op::Erf, Op::Abs, Op::Negate};
  constexpr std::array above_one = {Op::Log, Op::Sqrt, Op::Acosh};
  constexpr std::array binary = {Op::Add, Op::Subtract, Op::Multiply, Op::Min, Op::Max};
  const auto any = [&](const auto& operations) { return operations[random.below(operations.size())]; };
  const Vector choices = {apply(any(near_zero), {small}),
                          apply(any(anywhere), {a}),
                          apply(any(above_one), {2 + small}),
                          apply(any(binary), {a, b}),
                          a * b - 3 * b,
                          a / positive,
                          pow(positive, small),
                          pow(1.5 + small, 0.5 * static_cast<double>(random.below(12)) - 3),
                          atan2(a, positive),
                          where((a < 0.3 && !(b >= 0.7)) || a > 1.1, a, -b)};
  return any(choices);
}

inline Vector plane_axes() {
  return {coordinate(0, plane), coordinate(1, plane), coordinate(2, plane)};
}

} // namespace pwnn::test
