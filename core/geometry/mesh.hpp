#pragma once

#include "geometry/cells.hpp"
#include "pwnn/shapes.hpp"

namespace pwnn {

struct FacetGroup {
  std::vector<std::string> names; ///< The most specific first.
  std::vector<Simplex> facets;    ///< Those that are not on the boundary are ignored.
};

struct Material {
  std::string name;
  std::vector<std::size_t> cells; ///< Ascending.
};

struct MeshData {
  std::shared_ptr<const Cells> cells;
  std::vector<FacetGroup> groups = {};
  std::vector<Material> materials = {};
  bool is_faceted = true; ///< False if the cells are the very shape that is meant.
};

/// The facets that are in the same groups form one part. It answers to those groups, the smallest first, and to
/// `name`. The facets in no group answer to "name.unnamed".
SharedShape make_mesh(const std::string& name, MeshData mesh);

} // namespace pwnn
