#include "kernels/tree_matrix.hpp"

#include "kernels/product.hpp"

#include <algorithm>
#include <numeric>

namespace pwnn {

std::vector<double> TreeMatrix::by_column(ThreadPool& pool, const LeafSums& of_leaf, std::size_t count) const {
  const std::size_t width = columns();
  std::vector<double> result(count * width);
  std::vector<double> shares(leaves.size() * count * common_columns);
  pool.run(leaves.size(), [&](std::size_t index) {
    const Leaf& leaf = leaves[index];
    std::vector<double> own(count * (leaf.columns + common_columns));
    of_leaf(index, own);
    for (std::size_t k = 0; k < count; ++k) {
      const double* sums = own.data() + k * (leaf.columns + common_columns);
      std::copy_n(sums, leaf.columns, result.data() + k * width + leaf.first_column);
      std::copy_n(sums + leaf.columns, common_columns, shares.data() + (index * count + k) * common_columns);
    }
  });
  for (std::size_t i = 0; i < shares.size(); ++i) {
    result[(i / common_columns % count + 1) * width - common_columns + i % common_columns] += shares[i];
  }
  return result;
}

void TreeMatrix::add_parts(const std::vector<std::vector<double>>& parts, std::span<double> sums) const {
  for (std::size_t index = 0; index < leaves.size(); ++index) {
    const double* part = parts[index].data();
    for (std::size_t first = 0; first < sums.size(); first += rows) {
      std::ranges::for_each(leaves[index].rows, [&](std::size_t row) { sums[first + row] += *part++; });
    }
  }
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
  add_parts(parts, result);
  return result;
}

std::vector<double> TreeMatrix::transposed_times(std::span<const double> y, ThreadPool& pool) const {
  const ProductKernels<double> kernels = product_kernels<double>();
  const std::size_t count = y.size() / rows;
  const auto of_leaf = [&](std::size_t index, std::span<double> sums) {
    const Leaf& leaf = leaves[index];
    const std::size_t height = leaf.rows.size();
    const std::size_t width = leaf.columns + common_columns;
    std::vector<double> own(count * height);
    for (std::size_t k = 0; k < count; ++k) {
      std::ranges::transform(leaf.rows, own.data() + k * height, [&](std::size_t row) { return y[k * rows + row]; });
    }
    // A few rows at a time, so that memory is read in order.
    constexpr std::size_t together = 12;
    for (std::size_t first = 0; first < height; first += together) {
      kernels.product({count, width, std::min(together, height - first), &own[first], height, 1,
                       &leaf.values[first * width], width, sums.data(), width, true});
    }
  };
  return by_column(pool, of_leaf, count);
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

std::optional<TreeMatrix> TreeMatrix::merged_if_dense() const {
  // Ties alone give up to about two links for each column.
  constexpr std::size_t links_per_column = 4;
  std::size_t parts = 0;
  std::ranges::for_each(leaves, [&](const Leaf& leaf) { parts += leaf.rows.size(); });
  const std::size_t width = columns();
  if (parts < rows + links_per_column * width) {
    return std::nullopt;
  }
  Leaf whole{0, width - common_columns, std::vector<std::size_t>(rows)};
  std::iota(whole.rows.begin(), whole.rows.end(), 0);
  whole.values.resize(leaves.front().values.empty() ? 0 : rows * width);
  for (const Leaf& leaf : leaves) {
    const std::size_t stride = leaf.columns + common_columns;
    for (std::size_t i = 0; i < leaf.values.size(); ++i) {
      const std::size_t column = i % stride;
      whole.values[leaf.rows[i / stride] * width +
                   (column < leaf.columns ? leaf.first_column + column : width - stride + column)] += leaf.values[i];
    }
  }
  return TreeMatrix{rows, common_columns, {std::move(whole)}};
}

} // namespace pwnn
