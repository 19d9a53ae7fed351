#pragma once

#include "algebra/kernels/team.hpp"
#include "algebra/kernels/thread_pool.hpp"

#include <functional>
#include <span>
#include <vector>

namespace pwnn {

/// A block-sparse matrix. Each leaf has columns of its own, and a few columns at the end are common to all.
/// A row is the sum of the parts that the leaves hold of it: a tie has two, and a constraint may have one in each.
struct TreeMatrix {
  struct Leaf {
    std::size_t first_column = 0;
    std::size_t columns = 0;
    std::vector<std::size_t> rows = {}; ///< Distinct.
    std::vector<double> values = {};    ///< [rows][its own columns, then the common ones]
    std::size_t owner = 0;              ///< The member of the team that holds its values.
    bool is_ill_conditioned = false;    ///< Its columns are likely to be nearly dependent.
  };
  /// Joins two runs of leaves that follow one another. Few rows should span the two.
  struct Join {
    std::size_t first = 0;
    std::size_t middle = 0;
    std::size_t end = 0;
  };

  std::size_t rows = 0;
  std::size_t common_columns = 0;
  std::vector<Leaf> leaves;
  std::vector<Join> joins; ///< One fewer than the leaves, each after those that made its two runs.

  Team team = {}; ///< Each member holds the values of its own leaves, and the whole of every vector.

  /// Calls `visit` with the index of each of this member's leaves.
  template <class Visit> void for_own_leaves(ThreadPool& pool, const Visit& visit) const {
    pool.run(leaves.size(), [&](std::size_t index) {
      if (leaves[index].owner == team.rank) {
        visit(index);
      }
    });
  }
  [[nodiscard]] std::size_t columns() const {
    return leaves.back().first_column + leaves.back().columns + common_columns;
  }
  /// Adds up what a leaf gives to its own columns and, after them, to the common ones.
  using LeafSums = std::function<void(std::size_t leaf, std::span<double> sums)>;
  /// One value for each column, from all leaves. With a `count`, the sums and the result hold that many vectors.
  [[nodiscard]] std::vector<double> by_column(ThreadPool& pool, const LeafSums& of_leaf, std::size_t count = 1) const;
  /// Adds each leaf's values of its rows, [vector][its row], to `sums` [vector][row]. Others' leaves have none.
  void add_parts(const std::vector<std::vector<double>>& parts, std::span<double> sums) const;
  /// Whether so many rows span so many leaves that it is quicker to factor as one.
  [[nodiscard]] bool is_dense() const;
  /// The shape of the same matrix as one leaf, which every member holds.
  [[nodiscard]] TreeMatrix merged_shape() const;
  /// That with its values.
  [[nodiscard]] TreeMatrix merged() const;
  /// A·x, for one vector or for several that follow one another.
  [[nodiscard]] std::vector<double> times(std::span<const double> x, ThreadPool& pool) const;
  /// Aᵀ·y, for one vector or for several that follow one another.
  [[nodiscard]] std::vector<double> transposed_times(std::span<const double> y, ThreadPool& pool) const;
  /// The sum of squares in each column. In a common column, the parts of a row count one by one.
  [[nodiscard]] std::vector<double> column_squares(ThreadPool& pool) const;
};

} // namespace pwnn
