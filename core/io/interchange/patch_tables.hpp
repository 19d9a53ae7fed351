#pragma once

#include "io/interchange/tensor.hpp"
#include "pwnn/patches.hpp"

namespace pwnn::interchange {

/// A tree, or several that are numbered as one, as tensors. Indices are doubles too.
struct PatchTables {
  PatchTables(const PatchTree& tree, const Frame& frame);

  /// By node: axis, child below, child above, first cell, cells, the cut, and the cut moved past a child without
  /// cells. A leaf is its own child.
  Tensor nodes;
  /// By cell: its rank among equally good ones, the side's constant, then for each axis the side's factor, the box's
  /// middle and its reach from there, then the material.
  Tensor regions;
  /// Towards each corner of a tiny box around a point, so that all leaves that touch it are found.
  Tensor nudges;
  /// By cell: degree, first coefficient, then for each axis the box's middle, 2 / its length, and the layer.
  Tensor networks;
  Tensor series;     ///< Layers × outputs × terms: each distinct `AxisBasis`, padded with zeros.
  Tensor indices;    ///< The i, j, k of each feature at the highest degree.
  int dimension = 0; ///< Of the cells' boxes, which span the first axes of a point. Time may be among them.
  int depth = 0;     ///< The most cuts above a leaf.
  int crowd = 0;     ///< The most cells in a leaf.

private:
  void add_nodes(const PatchTree& tree);
  void add_regions(const PatchTree& tree);
  void add_nudges(const PatchTree& tree, const Frame& frame);
  void add_networks(const PatchTree& tree);
};

} // namespace pwnn::interchange
