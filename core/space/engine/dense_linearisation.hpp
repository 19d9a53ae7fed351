#pragma once

#include "algebra/kernels/cholesky.hpp"
#include "pwnn/engine.hpp"

namespace pwnn {

/// How several processes share one linearisation.
struct Sharing {
  Team team;
  /// Each holds rows of its own, and JᵀJ is their sum. Otherwise all hold all rows and split the Gram matrix.
  bool own_rows = false;
};

/// A Jacobian in memory, with its Gram matrix and that matrix's factor. The buffers serve step after step.
class DenseLinearisation final : public Linearisation {
public:
  /// Column i of the Jacobian belongs to parameter order[i].
  DenseLinearisation(ThreadPool& pool, std::span<const std::size_t> order);

  /// Room for [rows][stride()], for the caller to fill before it calls `form_gram`.
  double* start(std::size_t rows);
  [[nodiscard]] std::size_t stride() const { return stride_; }
  void form_gram(Gram gram, const Sharing& sharing);

  void multiply(std::span<const double> step, std::span<double> rows) override;
  [[nodiscard]] double squared_norm() override { return trace_; }
  bool factor(double damping, std::span<const double> prior) override;
  void solve(std::span<const double> rows, std::span<const double> extra, std::span<double> step) override;
  void inverse_diagonal(std::span<double> diagonal) override;

private:
  /// Jᵀ·rows, in the order of the columns. It lasts until the next call.
  std::span<double> multiply_transposed(std::span<const double> rows);
  void require_parameter_form(std::span<const double> argument) const;
  void require_factor() const;

  ThreadPool& pool_;
  std::span<const std::size_t> order_;
  ProductKernels<double> products_ = product_kernels<double>();
  std::size_t stride_;
  std::size_t rows_ = 0;
  Sharing sharing_;
  bool dual_ = false; ///< The Gram matrix is JJᵀ.
  bool factored_ = false;
  double trace_ = 0;
  Buffer<double> jacobian_;
  Buffer<double> sums_;
  std::vector<double> scratch_;
  SymmetricMatrix gram_;
  Cholesky cholesky_;
};

} // namespace pwnn
