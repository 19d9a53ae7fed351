#pragma once

#include "torch/script_patches.hpp"

#include <optional>

namespace pwnn::libtorch {

/// A TorchScript method that serves every region of a mesh. With the members of `RegionTables`:
///
///     indicator = self.in_region(x, corners, members, grid, firsts, candidates, side, is_alone)
std::string_view region_method();

/// A region of a mesh as tensors, with a grid of bins in which to look for a point's element.
struct RegionTables {
  /// None for a function that is not such a region.
  static std::optional<RegionTables> of(const ExternalFunction& function);

  PatchTables::Table corners;    ///< Elements × their corners × axes.
  PatchTables::Table members;    ///< By element: 1 in the region, else 0.
  PatchTables::Table grid;       ///< For each axis: its low end, then bins per length, then the stride of its bins.
  PatchTables::Table firsts;     ///< By bin, and one more: where its candidates begin.
  PatchTables::Table candidates; ///< The elements that may reach into each bin.
  std::size_t side = 1;          ///< The bins along each axis.
  bool is_alone = false;         ///< The mesh is the whole domain, so a point just outside takes an element nearby.
};

} // namespace pwnn::libtorch
