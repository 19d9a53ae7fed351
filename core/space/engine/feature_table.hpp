#pragma once

#include "algebra/kernels/product.hpp"
#include "pwnn/patches.hpp"

#include <array>

namespace pwnn {

/// The indices i, j, k of each feature of a cell, in the order of its parameters. Axes that it lacks have 0.
std::vector<std::array<int, 3>> feature_indices(const PatchCell& cell);

/// The features of one cell and their derivatives, at some points. It keeps its memory from one use to the next.
class FeatureTable {
public:
  /// `coordinates[axis]` points at `count` values. Derivatives may go up to `orders[axis]`.
  void tabulate(const PatchCell& cell, const double* const* coordinates, std::size_t count,
                const std::array<int, 3>& orders);
  /// The same for points that lie one after the other.
  void tabulate(const PatchCell& cell, const Points& points, const std::array<int, 3>& orders = {});

  /// values[point] = Σ coefficients[feature] · ∂feature(point)
  void combine(const Derivative& derivative, const double* coefficients, double* values) const;
  /// sums[feature] += Σ weights[point] · ∂feature(point)
  void accumulate(const Derivative& derivative, const double* weights, double* sums) const;
  /// matrix[point · stride + feature] = ∂feature(point)
  void write(const Derivative& derivative, double* matrix, std::size_t stride) const;

private:
  using Tables = std::array<const double*, 3>;
  /// Features come in runs along the last axis. Calls `visit(first feature, length, factors)` for each, where `factors`
  /// is the product over the other axes at each point.
  template <class Visit> void for_each_run(const Tables& tables, const Visit& visit) const;
  /// Each [index][point]. Axes count from the last one, and one that is lacking has a single row of ones.
  [[nodiscard]] Tables tables_for(const Derivative& derivative) const;

  ProductKernels<double> kernels_ = product_kernels<double>();
  int dimension_ = 0;
  int degree_ = 0;
  std::size_t count_ = 0;
  std::array<std::vector<double>, 3> tables_; ///< For each axis: [order][index][point].
  std::vector<double> ones_;
};

} // namespace pwnn
