#pragma once

#include "algebra/kernels/product.hpp"
#include "algebra/kernels/symmetric.hpp"

#include <span>

namespace pwnn {

/// H = UᵀU, blocked and threaded. The bits do not depend on the number of threads.
class Cholesky {
public:
  /// Factors matrix + diag(diagonal). False if that is not positive definite in floating point.
  /// A member of a team needs only the panels of `matrix` that it owns, and ends with the whole factor.
  bool factor(const SymmetricMatrix& matrix, std::span<const double> diagonal, ThreadPool& pool, const Team& team = {});

  /// For a matrix that is put together in place: see `eliminate`.
  [[nodiscard]] SymmetricMatrix& matrix() { return upper_; }
  /// Turns the rows of the first panels of `matrix` into those of U, and the rest into their Schur complement.
  bool eliminate(std::size_t pivot_panels, ThreadPool& pool, const Team& team = {});

  /// x = H⁻¹x
  void solve(std::span<double> x);

  void inverse_diagonal(std::span<double> diagonal, ThreadPool& pool);

private:
  /// Forward substitution on the tiles `rows` of a panel that starts at `first_tile`, which is tile `rows.begin`.
  void substitute(Range rows, double* first_tile) const;
  bool factor_diagonal_block(Range block);
  /// Hands the tiles `rows` of the panels `columns` from their owners to all.
  void exchange(Range rows, Range columns, const Team& team);

  SymmetricMatrix upper_;
  ProductKernels<double> products_ = product_kernels<double>();
  Buffer<double> scratch_;
};

} // namespace pwnn
