#pragma once

#include "algebra/kernels/tree_matrix.hpp"

#include <cstdint>

namespace pwnn {

/// The order in which nested dissection removes the unknowns of a `TreeMatrix`. It reads only the matrix's shape.
///
/// A row a + b that two leaves share becomes the rows √2 (a + μ) and √2 (b - μ), with a new unknown μ. The least sum of
/// their squares is (a + b)². A leaf is then coupled to its links μ only, and each join removes the links between its
/// two runs. A row in k leaves has a chain of k - 1 links.
struct Dissection {
  static constexpr std::size_t none = SIZE_MAX;

  /// A leaf's part of a shared row, and the places of the links to the parts before and after it.
  struct Part {
    std::size_t row = 0; ///< Within the leaf.
    std::size_t before = none;
    std::size_t after = none;
    double weight = 1;
  };
  /// A leaf, a join, or the top, which removes the common columns.
  struct Node {
    std::vector<std::size_t> unknowns; ///< Columns, and links after them. The first `pivots` are removed here.
    std::size_t pivots = 0;
    std::size_t spare = 0;           ///< So many of the pivots, the last, are spare columns.
    std::vector<std::size_t> places; ///< Of the other unknowns, among the parent's.
    std::vector<std::size_t> children;
    std::size_t parent = none;
    std::vector<Part> parts;
    std::size_t owner = 0; ///< The member of the team that works on it.
    double work = 0;       ///< The operations of Cholesky's method for it and all below it.
  };
  /// Tasks that need only those of earlier stages.
  struct Stage {
    std::vector<std::vector<std::size_t>> tasks; ///< This member's, the largest first. Each lists nodes from below.
    std::vector<std::size_t> handed;             ///< The stage's nodes whose parents have other owners.
  };

  /// `spare` marks the leaves' columns that are to be removed last. It may be empty.
  Dissection(const TreeMatrix& matrix, std::span<const char> spare);

  /// First whole subtrees, a few for each thread, and then the nodes above them by height.
  [[nodiscard]] std::vector<Stage> stages(std::size_t threads) const;

  Team team;
  std::size_t columns = 0;
  std::size_t unknowns = 0;
  std::size_t leaves = 0;
  std::vector<Node> nodes; ///< The leaves, the joins, then the top.

private:
  std::vector<std::size_t> link(const TreeMatrix& matrix);
  void weigh(std::size_t index, const TreeMatrix& matrix);
};

} // namespace pwnn
