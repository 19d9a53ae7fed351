#pragma once

#include "model/expr/instructions.hpp"

#include <span>

namespace pwnn {

/// mantissa·2^exponent: the precision of a double, in a range that exp and cosh do not leave.
struct WideNumber {
  double mantissa = 0;
  double exponent = 0; ///< A whole number.

  WideNumber(double value = 0, double scale = 0); // NOLINT(google-explicit-constructor)
  /// The nearest double.
  [[nodiscard]] double narrow() const;
};

WideNumber result_of(const TapeInstruction& instruction, std::span<const WideNumber> arguments);

} // namespace pwnn
