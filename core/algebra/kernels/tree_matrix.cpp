#include "algebra/kernels/tree_matrix.hpp"

#include "algebra/kernels/product.hpp"

#include <algorithm>
#include <numeric>

namespace pwnn {
namespace {

/// So few rows at a time that memory is read in order, and once for all vectors.
constexpr std::size_t rows_together = 12;

} // namespace

std::vector<double> TreeMatrix::by_column(ThreadPool& pool, const LeafSums& of_leaf, std::size_t count) const {
  const std::size_t width = columns();
  std::vector<double> result(count * width);
  std::vector<double> shares(leaves.size() * count * common_columns);
  for_own_leaves(pool, [&](std::size_t index) {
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
  team.sum(result);
  return result;
}

void TreeMatrix::add_parts(const std::vector<std::vector<double>>& parts, std::span<double> sums) const {
  if (team.rank > 0) {
    std::ranges::fill(sums, 0.0);
  }
  for (std::size_t index = 0; index < leaves.size(); ++index) {
    const double* part = parts[index].data();
    for (std::size_t first = 0; first < sums.size() && leaves[index].owner == team.rank; first += rows) {
      std::ranges::for_each(leaves[index].rows, [&](std::size_t row) { sums[first + row] += *part++; });
    }
  }
  team.sum(sums);
}

std::vector<double> TreeMatrix::times(std::span<const double> x, ThreadPool& pool) const {
  const ProductKernels<double> kernels = product_kernels<double>();
  const std::size_t width = columns();
  const std::size_t count = x.size() / width;
  std::vector<std::vector<double>> parts(leaves.size());
  for_own_leaves(pool, [&](std::size_t index) {
    const Leaf& leaf = leaves[index];
    const std::size_t height = leaf.rows.size();
    const std::size_t stride = leaf.columns + common_columns;
    std::vector<double> own;
    for (const double* first = x.data(); first < x.data() + x.size(); first += width) {
      own.insert(own.end(), first + leaf.first_column, first + leaf.first_column + leaf.columns);
      own.insert(own.end(), first + width - common_columns, first + width);
    }
    parts[index].resize(count * height);
    for (std::size_t first = 0; first < height; first += rows_together) {
      for (std::size_t k = 0; k < count; ++k) {
        kernels.dots({std::min(rows_together, height - first), stride, &leaf.values[first * stride], stride,
                      &own[k * stride], &parts[index][k * height + first]});
      }
    }
  });
  std::vector<double> result(count * rows);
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

    for (std::size_t first = 0; first < height; first += rows_together) {
      kernels.product({count, width, std::min(rows_together, height - first), &own[first], height, 1,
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

bool TreeMatrix::is_dense() const {
  // Ties alone give up to about two links for each column.
  constexpr std::size_t links_per_column = 4;
  std::size_t parts = 0;
  std::ranges::for_each(leaves, [&](const Leaf& leaf) { parts += leaf.rows.size(); });
  return parts >= rows + links_per_column * columns();
}

TreeMatrix TreeMatrix::merged_shape() const {
  Leaf whole{0, columns() - common_columns, std::vector<std::size_t>(rows)};
  std::iota(whole.rows.begin(), whole.rows.end(), 0);
  return {rows, common_columns, {std::move(whole)}};
}

TreeMatrix TreeMatrix::merged() const {
  TreeMatrix result = merged_shape();
  Leaf& whole = result.leaves.front();
  const std::size_t width = columns();
  whole.values.resize(rows * width);
  for (const Leaf& leaf : leaves) {
    const std::size_t stride = leaf.columns + common_columns;
    for (std::size_t i = 0; i < leaf.values.size(); ++i) {
      const std::size_t column = i % stride;
      whole.values[leaf.rows[i / stride] * width +
                   (column < leaf.columns ? leaf.first_column + column : width - stride + column)] += leaf.values[i];
    }
  }
  team.sum(whole.values);
  return result;
}

} // namespace pwnn
