#pragma once

#include <span>
#include <vector>

namespace pwnn {

/// A small dense matrix, by rows.
struct SmallMatrix {
  std::size_t rows = 0;
  std::size_t columns = 0;
  std::vector<double> values = std::vector<double>(rows * columns);

  double& operator()(std::size_t row, std::size_t column) { return values[row * columns + column]; }
  double operator()(std::size_t row, std::size_t column) const { return values[row * columns + column]; }
  /// Times a matrix that has as many rows as this has columns.
  [[nodiscard]] std::vector<double> times(std::span<const double> other) const;
  /// By elimination with pivoting. Not finite if there is none.
  [[nodiscard]] SmallMatrix inverse() const;
};

/// [time][k]: Pₖ(2t - 1) or its derivative, up to that degree.
SmallMatrix legendre_at(std::span<const double> times, std::size_t degree, bool derivative);

/// Collocation at the Radau points of a slab, which is the method Radau IIA. It has the order 2·stages - 1 at the
/// slab's end and stages + 1 within it, damps stiff modes, and takes algebraic equations. Times run from 0 to 1.
/// A polynomial is given by its values at 0 and at the stages.
struct Radau {
  explicit Radau(int own_stages);

  /// [time][value]: the polynomial, or its derivative, at these times.
  [[nodiscard]] SmallMatrix at(std::span<const double> times, bool derivative = false) const;

  std::size_t stages;
  std::vector<double> nodes; ///< 0, then the stages. The last is 1.
  SmallMatrix legendre;      ///< [k][value]: the coefficient of Pₖ(2t - 1).
  SmallMatrix slopes;        ///< [stage][value]
  SmallMatrix integral;      ///< [stage][stage]: the inverse of the slopes by the stages' values.
  std::vector<double> back;  ///< [stage]: the value at 0 of the polynomial through the stages alone.
  double rate = 0;           ///< The geometric mean of the sizes of the slopes' eigenvalues.
};

} // namespace pwnn
