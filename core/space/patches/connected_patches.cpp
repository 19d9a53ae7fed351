#include "space/patches/connected_patches.hpp"

#include <numeric>

namespace pwnn {

std::vector<std::vector<int>> connected_patches(const PatchMesh& mesh, const std::vector<bool>& is_member) {
  std::vector<int> parents(is_member.size());
  std::iota(parents.begin(), parents.end(), 0);
  const auto root_of = [&](int patch) {
    while (parents[patch] != patch) {
      patch = parents[patch] = parents[parents[patch]];
    }
    return patch;
  };
  for (const PatchMesh::Face& face : mesh.faces()) {
    if (is_member[face.patches[0]] && is_member[face.patches[1]]) {
      const int root = root_of(face.patches[0]);
      parents[root_of(face.patches[1])] = root;
    }
  }
  std::vector<std::vector<int>> groups(parents.size());
  for (int patch = 0; patch < std::ssize(parents); ++patch) {
    if (is_member[patch]) {
      groups[root_of(patch)].push_back(patch);
    }
  }
  std::erase(groups, std::vector<int>{});
  return groups;
}

} // namespace pwnn
