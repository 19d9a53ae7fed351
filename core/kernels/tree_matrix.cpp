#include "kernels/tree_matrix.hpp"

#include "kernels/product.hpp"

#include <algorithm>

namespace pwnn {

std::vector<double> TreeMatrix::by_column(ThreadPool& pool, const LeafSums& of_leaf) const {
  std::vector<double> result(columns());
  std::vector<double> shares(leaves.size() * common_columns);
  pool.run(leaves.size(), [&](std::size_t index) {
    const Leaf& leaf = leaves[index];
    std::vector<double> own(leaf.columns + common_columns);
    of_leaf(index, own);
    std::copy_n(own.data(), leaf.columns, result.data() + leaf.first_column);
    std::copy_n(own.data() + leaf.columns, common_columns, shares.data() + index * common_columns);
  });
  for (std::size_t i = 0; i < shares.size(); ++i) {
    result[result.size() - common_columns + i % common_columns] += shares[i];
  }
  return result;
}

std::vector<double> TreeMatrix::times(std::span<const double> x, ThreadPool& pool) const {
  const ProductKernels<double> kernels = product_kernels<double>();
  std::vector<std::vector<double>> parts(leaves.size());
  pool.run(leaves.size(), [&](std::size_t index) {
    const Leaf& leaf = leaves[index];
    std::vector<double> own(x.data() + leaf.first_column, x.data() + leaf.first_column + leaf.columns);
    own.insert(own.end(), x.data() + x.size() - common_columns, x.data() + x.size());
    parts[index].resize(leaf.rows.size());
    kernels.dots({leaf.rows.size(), own.size(), leaf.values.data(), own.size(), own.data(), parts[index].data()});
  });
  std::vector<double> result(rows);
  for (std::size_t index = 0; index < leaves.size(); ++index) {
    for (std::size_t i = 0; i < parts[index].size(); ++i) {
      result[leaves[index].rows[i]] += parts[index][i];
    }
  }
  return result;
}

std::vector<double> TreeMatrix::transposed_times(std::span<const double> y, ThreadPool& pool) const {
  const ProductKernels<double> kernels = product_kernels<double>();
  return by_column(pool, [&](std::size_t index, std::span<double> sums) {
    const Leaf& leaf = leaves[index];
    // A few rows at a time, so that memory is read in order.
    constexpr std::size_t together = 8;
    for (std::size_t first = 0; first < leaf.rows.size(); first += together) {
      double factors[together];
      const std::size_t count = std::min(together, leaf.rows.size() - first);
      std::transform(&leaf.rows[first], &leaf.rows[first] + count, factors, [&](std::size_t row) { return y[row]; });
      kernels.product(
          {1, sums.size(), count, factors, 0, 1, &leaf.values[first * sums.size()], sums.size(), sums.data(), 0, true});
    }
  });
}

std::vector<double> TreeMatrix::column_squares(ThreadPool& pool) const {
  return by_column(pool, [&](std::size_t index, std::span<double> sums) {
    const Leaf& leaf = leaves[index];
    for (std::size_t first = 0; first < leaf.values.size(); first += sums.size()) {
      for (std::size_t j = 0; j < sums.size(); ++j) {
        sums[j] += leaf.values[first + j] * leaf.values[first + j];
      }
    }
  });
}

} // namespace pwnn
