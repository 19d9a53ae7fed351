#pragma once

#include "io/interchange/tensor.hpp"
#include "pwnn/expr.hpp"

#include <optional>

namespace pwnn::interchange {

/// A region of a mesh as tensors, with a grid of bins in which to look for a point's element.
struct RegionTables {
  /// None for a function that is not such a region.
  static std::optional<RegionTables> of(const ExternalFunction& function);

  Tensor corners;        ///< Elements × their corners × axes.
  Tensor members;        ///< By element: 1 in the region, else 0.
  Tensor grid;           ///< For each axis: its low end, then bins per length, then the stride of its bins.
  Tensor firsts;         ///< By bin, and one more: where its candidates begin.
  Tensor candidates;     ///< The elements that may reach into each bin.
  std::size_t side = 1;  ///< The bins along each axis.
  bool is_alone = false; ///< The mesh is the whole domain, so a point just outside takes an element nearby.
};

} // namespace pwnn::interchange
