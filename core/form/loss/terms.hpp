#pragma once

#include "form/loss/scales.hpp"
#include "model/problem/spread.hpp"

#include <functional>
#include <vector>

namespace pwnn {

/// Evaluates expressions with a value of the caller's choice for each field leaf, and the guess for each scalar.
Points evaluate_with(const Problem& problem, const Vector& expressions, const Points& points,
                     const std::function<double(const Expr& leaf)>& value_of);

Vector scalar_guesses(const Problem& problem);

/// A residual as Σ coefficient · leaf, linearised about fields of the typical size.
class Terms {
public:
  Terms(const Problem& problem, const Scales& scales, const Expr& residual, const Points& points);

  [[nodiscard]] const Vector& leaves() const { return leaves_; }
  /// The typical root sum of squares of coefficient · amplitude(leaf). Amplitude 0 leaves a term out.
  [[nodiscard]] double size(const std::function<double(const Expr& leaf)>& amplitude) const;

  /// The same where the coefficients are weak: a fifth of the points lie below it.
  [[nodiscard]] double weak_size(const std::function<double(const Expr& leaf)>& amplitude) const;

private:
  [[nodiscard]] std::vector<double> squared_sums(const std::function<double(const Expr& leaf)>& amplitude) const;

  Vector leaves_;
  Points squares_; // the mean squared coefficient of each leaf, at each point
};

/// Π wave numbers over the leaf's derivative.
double derivative_factor(const Scales& scales, const Expr& leaf);

} // namespace pwnn
