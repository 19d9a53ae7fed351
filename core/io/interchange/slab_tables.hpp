#pragma once

#include "io/interchange/tensor.hpp"
#include "pwnn/slabs.hpp"

#include <optional>

namespace pwnn::interchange {

/// The slabs of a marched model as tensors.
struct SlabTables {
  /// None if their coefficients and trees take more than `most_bytes`.
  static std::optional<SlabTables> gather(const Slabs& slabs, std::size_t most_bytes);

  /// All trees, one after the other, with their nodes and cells numbered on.
  PatchTree forest;
  /// By slab: its end, its start, 2 / its length, its tree's root, what turns a cell's first coefficient in the forest
  /// into that in this slab, its tree's number of parameters, and its number of terms in time.
  Tensor slabs;
  Tensor coefficients;
  std::size_t terms = 0; ///< The most of any slab.
};

} // namespace pwnn::interchange
