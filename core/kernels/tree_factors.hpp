#pragma once

#include "kernels/tree_matrix.hpp"

namespace pwnn {

/// AᵀA + D = RᵀR for a `TreeMatrix`, by QR from the leaves to the root: nested dissection.
///
/// A row a + b that two leaves share becomes the rows √2 (a + μ) and √2 (b - μ), with a new unknown μ. The least sum of
/// their squares is (a + b)². A leaf is then coupled to its links μ only, and each join removes the links between its
/// two runs. A row in k leaves has a chain of k - 1 links. No normal equations are formed, so the condition number is
/// never squared, and rows may differ in weight by many orders.
class TreeFactors {
public:
  /// Reads only the matrix's shape. Columns that `dropped` marks are held at zero. It may be empty.
  explicit TreeFactors(const TreeMatrix& matrix, std::span<const char> dropped = {});

  /// What `factor` will keep, with its largest work space.
  [[nodiscard]] double bytes() const;

  /// `damping` is the root of D. False if R is singular or not finite. The bits do not depend on the threads.
  bool factor(const TreeMatrix& matrix, std::span<const double> damping, ThreadPool& pool);

  /// x = (RᵀR)⁻¹x, for one vector or for several that follow one another.
  void solve(std::span<double> x, ThreadPool& pool) const;

private:
  /// A leaf's part of a shared row, and the links to the parts before and after it.
  struct Part {
    std::size_t row = 0; ///< Within the leaf.
    std::size_t before = 0;
    std::size_t after = 0;
    double weight = 1;
  };
  /// A leaf, a join, or the top, which removes the common columns.
  struct Node {
    std::vector<std::size_t> unknowns; ///< Columns, and links after them. The first `pivots` are removed here.
    std::size_t pivots = 0;
    std::vector<std::size_t> children;
    std::vector<Part> parts;
    std::vector<double> factor;    ///< The pivots' rows of R, each from its diagonal on.
    std::vector<double> remainder; ///< The other rows in the same way, until the parent has taken them.
  };
  class Front;

  void link(const TreeMatrix& matrix, std::vector<std::size_t>& owners);
  void factor_leaf(const TreeMatrix& matrix, std::size_t index, std::span<const double> damping);
  void factor_join(std::size_t index, std::span<const double> damping, ThreadPool* pool);
  /// Each thread takes whole subtrees, the largest first. The nodes above them follow in turn.
  struct Shares {
    std::vector<std::size_t> subtrees;
    std::vector<std::size_t> upper;
  };
  [[nodiscard]] Shares shares_for(const ThreadPool& pool) const;
  void visit_subtree(std::size_t index, bool upwards, const std::function<void(std::size_t)>& visit) const;

  std::size_t columns_ = 0;
  std::size_t leaves_ = 0;
  std::vector<Node> nodes_; ///< The leaves, the joins, then the top.
};

} // namespace pwnn
