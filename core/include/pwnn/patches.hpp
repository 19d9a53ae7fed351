#pragma once

/// @file
/// The trial space of many small networks, each on a box of its own, as a model holds it.

#include "pwnn/domain.hpp"
#include "pwnn/local_basis.hpp"

#include <cstddef>
#include <memory>
#include <vector>

namespace pwnn {

/// The highest degree that a patch's network may have.
constexpr int highest_patch_degree = 40;

/// One small network, on the part of a box that one material of the domain fills.
///
/// Its frozen hidden layer is a product of sine layers, one for each axis, whose outputs ψ₀, ψ₁, ... are made
/// orthonormal. Each output of the network is Σ c[i, j, k] ψᵢ(x) ψⱼ(y) ψₖ(z) over i + j + k ≤ degree, with the last
/// index running fastest. Only the c are trained.
struct PatchCell {
  std::vector<Interval> box; ///< Mapped to [-1, 1] on each axis.
  int degree = 0;
  /// For each axis, the sines' largest wave number on [-1, 1]. Towards 0, the ψ become Legendre polynomials.
  std::vector<double> bands = {};
  std::vector<double> material = {}; ///< The value that each of the tree's switches has here.
  /// Beside a thin wall, the cell lies where side[0] + side[1]·x + side[2]·y + ... > 0. Otherwise empty.
  std::vector<double> side = {};
  double error = 0; ///< The estimated error of the worst unknown here, relative to that unknown's size in the domain.
  /// For each axis, the ψ of a plugin's LocalBasis in place of the sines. Otherwise empty.
  std::vector<std::shared_ptr<const AxisBasis>> bases = {};

  /// The number of c for one output.
  [[nodiscard]] std::size_t features() const;
};

/// Cuts space into boxes, and holds the networks on them. Immutable once an ansatz refers to it.
/// The parameters lie cell by cell, and within a cell output by output.
struct PatchTree {
  /// A box. The root is node 0, and a node comes before its children.
  struct Node {
    int axis = -1;       ///< The axis across which it is cut, or -1 for a leaf.
    double position = 0; ///< Of the cut.
    int below = 0;       ///< The child with the smaller coordinates.
    int above = 0;       ///< The other child.
    int first_cell = 0;  ///< The cells of its whole subtree, which lie together. A box outside the domain has none.
    int cells = 0;
  };
  std::vector<Node> nodes;
  std::vector<PatchCell> cells;
  Vector switches = {}; ///< Piecewise constant functions of the coordinates, whose values tell materials apart.
  int outputs = 1;      ///< Of every cell's network.

  /// Those of space, and time too where it is one more axis of the boxes.
  [[nodiscard]] int axes() const { return cells.empty() ? 0 : static_cast<int>(cells.front().box.size()); }
  /// Σ features × outputs, over the cells.
  [[nodiscard]] std::size_t parameter_count() const;
  /// The index of the cell that serves each point. Outside the domain, that is a cell nearby. The tree must have a
  /// cell.
  [[nodiscard]] std::vector<int> locate(const Points& points) const;
};

} // namespace pwnn
