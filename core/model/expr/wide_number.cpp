#include "model/expr/wide_number.hpp"

#include "model/expr/operations.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace pwnn {
namespace {

/// Beyond this power of two a double is zero or infinite.
constexpr double saturating_exponent = 2200;

bool is_in_range(const WideNumber& a) {
  return a.mantissa == 0 || std::isnormal(a.narrow());
}

WideNumber wide_sum(const WideNumber& a, const WideNumber& b) {
  if (a.mantissa == 0 || b.mantissa == 0) {
    return a.mantissa == 0 ? b : a;
  }
  const double scale = std::max(a.exponent, b.exponent);
  return {WideNumber(a.mantissa, a.exponent - scale).narrow() + WideNumber(b.mantissa, b.exponent - scale).narrow(),
          scale};
}

WideNumber power_of_two(double exponent) {
  const double whole = std::isfinite(exponent) ? std::round(exponent) : 0;
  return {std::exp2(exponent - whole), whole};
}

WideNumber wide_power(const WideNumber& base, double exponent) {
  const WideNumber size = power_of_two(exponent * (base.exponent + std::log2(std::abs(base.mantissa))));
  return {std::pow(std::copysign(1, base.mantissa), exponent) * size.mantissa, size.exponent};
}

/// The functions whose argument or value can leave the range of a double.
WideNumber out_of_range(Op op, const WideNumber& a, const WideNumber& b, double plain) {
  using std::numbers::log2e;
  switch (op) {
  case Op::Exp:
    return power_of_two(log2e * a.narrow());
  case Op::Cosh:
  case Op::Sinh: {
    const WideNumber size = power_of_two(log2e * std::abs(a.narrow()) - 1);
    if (std::isinf(plain)) {
      return {std::copysign(size.mantissa, plain), size.exponent};
    }
    return op == Op::Sinh ? a : plain;
  }
  case Op::Log:
    return std::log(a.mantissa) + a.exponent * std::numbers::ln2;
  case Op::Sqrt:
    return wide_power(a, 0.5);
  case Op::Power:
    return std::isnormal(a.mantissa) ? wide_power(a, b.narrow()) : plain;
  default: // A zero that stands for a small number could meet a large factor.
    return std::isnormal(plain) || is_step(op) || (op != Op::Erfc && is_in_range(a) && is_in_range(b)) ? plain : NAN;
  }
}

} // namespace

WideNumber::WideNumber(double value, double scale) : mantissa(value) {
  if (value != 0 && std::isfinite(value)) {
    int own = 0;
    mantissa = std::frexp(value, &own);
    exponent = scale + own;
  }
}

double WideNumber::narrow() const {
  return std::isnan(exponent)
             ? exponent
             : std::ldexp(mantissa, static_cast<int>(std::clamp(exponent, -saturating_exponent, saturating_exponent)));
}

WideNumber result_of(const TapeInstruction& instruction, std::span<const WideNumber> arguments) {
  const WideNumber& a = arguments.front();
  const WideNumber& b = arguments.back();
  switch (instruction.op) {
  case Op::Add:
    return wide_sum(a, b);
  case Op::Subtract:
    return wide_sum(a, {-b.mantissa, b.exponent});
  case Op::Multiply:
    return {a.mantissa * b.mantissa, a.exponent + b.exponent};
  case Op::Divide:
    return {a.mantissa / b.mantissa, a.exponent - b.exponent};
  case Op::Negate:
    return {-a.mantissa, a.exponent};
  case Op::Abs:
    return {std::abs(a.mantissa), a.exponent};
  case Op::Frozen:
    return a;
  case Op::Where:
    return a.mantissa != 0 ? arguments[1] : b;
  default:
    break;
  }
  std::vector<double> narrowed(arguments.size());
  std::ranges::transform(arguments, narrowed.begin(), &WideNumber::narrow);
  const double plain =
      instruction.function ? instruction.function->value(narrowed) : value_of(instruction.op, narrowed);
  return std::isnormal(plain) && is_in_range(a) ? plain : out_of_range(instruction.op, a, b, plain);
}

} // namespace pwnn
