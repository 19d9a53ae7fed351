#pragma once

#include "model/geometry/bends.hpp"
#include "pwnn/shapes.hpp"

namespace pwnn {

struct Material {
  std::string name;
  std::vector<std::size_t> cells; ///< Ascending.
};

/// The materials of a mesh, on straight cells.
struct MeshMaterials {
  std::shared_ptr<const Cells> cells = {};
  std::vector<Material> materials = {};
  double bulge = 0; ///< How far the shape may reach beyond the cells.

  /// As `Solid::regions`, for a shape with these bounds.
  [[nodiscard]] std::vector<Region> regions(bool is_alone, const Bounds& bounds) const;
};

/// Splits the cells along bent interfaces into small straight ones that follow them. Saved models and exports then
/// need no case for curved cells.
MeshMaterials follow_interfaces(MeshMaterials straight, const Bends& bends);

} // namespace pwnn
