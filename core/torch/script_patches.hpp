#pragma once

#include "pwnn/patches.hpp"

#include <string_view>
#include <vector>

namespace pwnn::libtorch {

/// TorchScript methods that serve every tree. With the members of `PatchTables`:
///
///     root, starts, factors = self.slab_terms(time, slabs, reach, terms)
///     cell = self.locate(x, root, switches, nodes, regions, nudges, depth, crowd, space)
///     outputs = self.patch_outputs(x, cell, networks, series, indices, starts, factors, coefficients, outputs, space)
///
/// A point's coefficients are a sum over its terms in time: those from `starts` on, times `factors`. Without slabs,
/// the root and the one start are 0, and the factor is 1.
std::string_view patch_methods();

/// A tree, or several that are numbered as one, as tensors. Indices are doubles too.
struct PatchTables {
  struct Table {
    std::vector<std::size_t> shape;
    std::vector<double> values = {};
  };

  PatchTables(const PatchTree& tree, const Frame& frame);

  /// By node: axis, child below, child above, first cell, cells, the cut, and the cut moved past a child without
  /// cells. A leaf is its own child.
  Table nodes;
  /// By cell: its rank among equally good ones, the side's constant, then for each axis the side's factor, the box's
  /// middle and its reach from there, then the material.
  Table regions;
  /// Towards each corner of a tiny box around a point, so that all leaves that touch it are found.
  Table nudges;
  /// By cell: degree, first coefficient, then for each axis the box's middle, 2 / its length, and the layer.
  Table networks;
  Table series;  ///< Layers × outputs × terms: each distinct `SineLayer`, padded with zeros.
  Table indices; ///< The i, j, k of each feature at the highest degree.
  int depth = 0; ///< The most cuts above a leaf.
  int crowd = 0; ///< The most cells in a leaf.

private:
  void add_nodes(const PatchTree& tree);
  void add_regions(const PatchTree& tree, std::size_t space);
  void add_nudges(const PatchTree& tree, const Frame& frame);
  void add_networks(const PatchTree& tree, std::size_t space);
};

} // namespace pwnn::libtorch
