#pragma once

#include <string_view>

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

/// A TorchScript method that serves every region of a mesh. With the members of `RegionTables`:
///
///     indicator = self.in_region(x, corners, members, grid, firsts, candidates, side, is_alone)
std::string_view region_method();

} // namespace pwnn::libtorch
