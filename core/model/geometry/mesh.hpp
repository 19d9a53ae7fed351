#pragma once

#include "model/geometry/mesh_materials.hpp"

namespace pwnn {

struct FacetGroup {
  std::vector<std::string> names; ///< The most specific first.
  std::vector<Simplex> facets;    ///< Those that are not on the boundary are ignored.
};

struct MeshData {
  std::shared_ptr<const Cells> cells;
  std::vector<FacetGroup> groups = {};
  std::vector<Material> materials = {};
  bool is_faceted = true; ///< False if the cells are the very shape that is meant.
  Bends bends = {};
};

/// The facets that are in the same groups form one part. It answers to those groups, the smallest first, and to
/// `name`. The facets in no group answer to "name.unnamed". Throws InputError if cells overlap.
SharedShape make_mesh(const std::string& name, MeshData mesh, ShapeNotes& notes);

} // namespace pwnn
