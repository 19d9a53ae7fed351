#include "model/expr/operations.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <stdexcept>

namespace pwnn {
namespace {

struct Signature {
  std::string_view name;
  int arity;
};

// In the order of `Op`.
constexpr auto signatures = std::to_array<Signature>(
    {{"constant", 0}, {"coordinate", 0}, {"column", 0},   {"field", 0},    {"scalar", 0}, {"output", 0},
     {"weight", 0},   {"add", 2},        {"subtract", 2}, {"multiply", 2}, {"divide", 2}, {"pow", 2},
     {"negate", 1},   {"sin", 1},        {"cos", 1},      {"tan", 1},      {"asin", 1},   {"acos", 1},
     {"atan", 1},     {"sinh", 1},       {"cosh", 1},     {"tanh", 1},     {"asinh", 1},  {"acosh", 1},
     {"atanh", 1},    {"exp", 1},        {"log", 1},      {"sqrt", 1},     {"erf", 1},    {"erfc", 1},
     {"abs", 1},      {"sign", 1},       {"floor", 1},    {"atan2", 2},    {"min", 2},    {"max", 2},
     {"less", 2},     {"less_equal", 2}, {"equal", 2},    {"and", 2},      {"or", 2},     {"not", 1},
     {"where", 3},    {"partial", 1},    {"frozen", 1},   {"external", 0}, {"delta", 1}});
static_assert(signatures.size() == static_cast<std::size_t>(Op::Delta) + 1);

/// Plain loops over contiguous values, which the compiler vectorises.
struct Loop {
  std::span<const Operand> operands;
  double* result;
  std::size_t count;

  template <class Function> void each(Function function) const {
    double* __restrict out = result;
    for (std::size_t i = 0; i < count; ++i) {
      out[i] = function(i);
    }
  }

  template <class Function> void unary(Function function) const {
    const double* a = operands[0].values;
    if (operands[0].uniform) {
      std::fill_n(result, count, function(*a));
    } else {
      each([=](std::size_t i) { return function(a[i]); });
    }
  }

  template <class Function> void binary(Function function) const {
    const double* a = operands[0].values;
    const double* b = operands[1].values;
    if (operands[1].uniform) {
      unary([=, second = *b](double first) { return function(first, second); });
    } else if (operands[0].uniform) {
      each([=, first = *a](std::size_t i) { return function(first, b[i]); });
    } else {
      each([=](std::size_t i) { return function(a[i], b[i]); });
    }
  }
};

double truth(bool holds) {
  return holds ? 1.0 : 0.0;
}

using Library = double (*)(double);

Library library_function(Op op) {
  switch (op) {
  case Op::Sin:
    return std::sin;
  case Op::Cos:
    return std::cos;
  case Op::Tan:
    return std::tan;
  case Op::Asin:
    return std::asin;
  case Op::Acos:
    return std::acos;
  case Op::Atan:
    return std::atan;
  case Op::Sinh:
    return std::sinh;
  case Op::Cosh:
    return std::cosh;
  case Op::Tanh:
    return std::tanh;
  case Op::Asinh:
    return std::asinh;
  case Op::Acosh:
    return std::acosh;
  case Op::Atanh:
    return std::atanh;
  case Op::Exp:
    return std::exp;
  case Op::Log:
    return std::log;
  case Op::Erf:
    return std::erf;
  case Op::Erfc:
    return std::erfc;
  case Op::Floor:
    return std::floor;
  default:
    throw std::invalid_argument("not a pointwise operation");
  }
}

} // namespace

std::string_view name_of(Op op) {
  return signatures.at(static_cast<std::size_t>(op)).name;
}

std::optional<Op> operation_named(std::string_view name) {
  const auto* found = std::ranges::find(signatures, name, &Signature::name);
  return found == signatures.end() ? std::nullopt : std::optional(static_cast<Op>(found - signatures.begin()));
}

int arity_of(Op op) {
  return signatures.at(static_cast<std::size_t>(op)).arity;
}

bool is_step(Op op) {
  return op == Op::Sign || op == Op::Floor || (op >= Op::Less && op <= Op::Not);
}

bool is_kink(Op op) {
  return op == Op::Abs || op == Op::Min || op == Op::Max;
}

bool is_pointwise(Op op) {
  return op >= Op::Add && op <= Op::Where;
}

void compute(Op op, std::span<const Operand> operands, double* result, std::size_t count) {
  const Loop loop{operands, result, count};
  switch (op) {
  case Op::Add:
    return loop.binary([](double a, double b) { return a + b; });
  case Op::Subtract:
    return loop.binary([](double a, double b) { return a - b; });
  case Op::Multiply:
    return loop.binary([](double a, double b) { return a * b; });
  case Op::Divide:
    return loop.binary([](double a, double b) { return a / b; });
  case Op::Power:
    return loop.binary([](double a, double b) { return std::pow(a, b); });
  case Op::Atan2:
    return loop.binary([](double a, double b) { return std::atan2(a, b); });
  case Op::Min: // A NaN on either side comes through.
    return loop.binary([](double a, double b) { return a < b || std::isnan(a) ? a : b; });
  case Op::Max:
    return loop.binary([](double a, double b) { return a > b || std::isnan(a) ? a : b; });
  case Op::Less:
    return loop.binary([](double a, double b) { return truth(a < b); });
  case Op::LessEqual:
    return loop.binary([](double a, double b) { return truth(a <= b); });
  case Op::Equal:
    return loop.binary([](double a, double b) { return truth(a == b); });
  case Op::And:
    return loop.binary([](double a, double b) { return truth(a != 0 && b != 0); });
  case Op::Or:
    return loop.binary([](double a, double b) { return truth(a != 0 || b != 0); });
  case Op::Not:
    return loop.unary([](double a) { return truth(a == 0); });
  case Op::Negate:
    return loop.unary([](double a) { return -a; });
  case Op::Sqrt:
    return loop.unary([](double a) { return std::sqrt(a); });
  case Op::Abs:
    return loop.unary([](double a) { return std::abs(a); });
  case Op::Sign:
    return loop.unary([](double a) { return truth(a > 0) - truth(a < 0); });
  case Op::Frozen:
    return loop.unary([](double a) { return a; });
  case Op::Where:
    return loop.each([condition = operands[0], a = operands[1], b = operands[2]](std::size_t i) {
      return condition[i] != 0 ? a[i] : b[i];
    });
  default:
    return loop.unary(library_function(op));
  }
}

double value_of(Op op, std::span<const double> arguments) {
  std::array<Operand, 3> operands{};
  for (std::size_t i = 0; i < arguments.size(); ++i) {
    operands.at(i) = {&arguments[i], true};
  }
  double result = 0;
  compute(op, operands, &result, 1);
  return result;
}

} // namespace pwnn
