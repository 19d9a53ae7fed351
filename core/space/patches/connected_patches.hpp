#pragma once

#include "space/patches/patch_mesh.hpp"

namespace pwnn {

/// The patches that `is_member` marks, in the groups that faces join. With all patches, those are the domain's pieces.
std::vector<std::vector<int>> connected_patches(const PatchMesh& mesh, const std::vector<bool>& is_member);

} // namespace pwnn
