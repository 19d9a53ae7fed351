#pragma once

#include "model/geometry/mesh_materials.hpp"
#include "model/geometry/solid.hpp"

namespace pwnn {

/// Closed surfaces in two or three dimensions, which tell their inside by the lines that pass through them.
class ClosedSurface {
public:
  explicit ClosedSurface(std::vector<SharedElement> elements);

  [[nodiscard]] const ElementIndex& index() const { return index_; }
  [[nodiscard]] const Bounds& bounds() const { return bounds_; }
  /// How often the surfaces enclose the point: 1 inside and 0 outside, unless they overlap or are turned inside out.
  [[nodiscard]] int winding(const double* x) const;

private:
  struct Count {
    int winding = 0;
    bool is_regular = true; ///< The line enters and leaves in turn, and ends outside.
  };

  [[nodiscard]] Count count_along(const Position& x, int axis) const;

  ElementIndex index_;
  Bounds bounds_;
};

/// The solid that the faces enclose, with their normals pointing out of it. `surface` has the same surface elements.
SharedShape make_hull(std::vector<Face> faces, ClosedSurface surface, MeshMaterials materials = {});

} // namespace pwnn
