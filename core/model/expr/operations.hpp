#pragma once

#include "pwnn/expr.hpp"

#include <cstddef>
#include <optional>
#include <span>
#include <string_view>

namespace pwnn {

/// As in saved models, so these never change. A function has the same name in recipes.
std::string_view name_of(Op op);
std::optional<Op> operation_named(std::string_view name);
/// 0 for leaves, and for `Op::External`, whose function knows.
int arity_of(Op op);
/// Whether it is arithmetic or logic: what `apply` and `compute` take.
bool is_pointwise(Op op);
/// Whether it is constant between its jumps.
bool is_step(Op op);
/// Whether it is continuous, and its slope is not.
bool is_kink(Op op);

/// A value for each point, or one for all.
struct Operand {
  const double* values = nullptr;
  bool uniform = false;

  double operator[](std::size_t point) const { return values[uniform ? 0 : point]; }
};

/// A pointwise operation at `count` points; `Op::Frozen` copies. `result` overlaps no operand.
void compute(Op op, std::span<const Operand> operands, double* result, std::size_t count);
/// The same at one point.
double value_of(Op op, std::span<const double> arguments);

} // namespace pwnn
