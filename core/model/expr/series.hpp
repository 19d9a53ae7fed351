#pragma once

#include "model/expr/instructions.hpp"

#include <cmath>
#include <optional>
#include <span>
#include <vector>

namespace pwnn {

/// Σ factor·ε^power + O(ε^order), as ε falls to 0. The powers are real, and rise.
struct Series {
  struct Term {
    double power = 0;
    double factor = 0;
  };
  /// Of two kinds in one operation, the later prevails.
  enum class Kind {
    Ordinary,
    Infinite, ///< For every small ε, as is the reciprocal of an exact zero.
    Unknown,  ///< The terms that were kept do not tell.
    Undefined ///< As is the root of a negative number.
  };

  std::vector<Term> terms;
  double order = HUGE_VAL;
  Kind kind = Kind::Ordinary;

  /// value + slope·ε
  Series(double value = 0, double slope = 0); // NOLINT(google-explicit-constructor)
  /// None if it diverges, or if too few terms were kept.
  [[nodiscard]] std::optional<double> limit() const;
  [[nodiscard]] bool diverges() const;
};

/// Enough for a fourth derivative of sin(r)/r, whose first five terms cancel.
constexpr std::size_t most_series_terms = 7;

/// Keeps up to `length` terms, which is at most `most_series_terms`.
Series result_of(const TapeInstruction& instruction, std::span<const Series> arguments, std::size_t length);

} // namespace pwnn
