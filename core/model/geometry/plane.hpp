#pragma once

#include "model/geometry/cells.hpp"

namespace pwnn {

/// The plane in which triangles lie, as a map onto x and y. Gmsh writes three coordinates also for a plane mesh.
class Plane {
public:
  /// Throws InputError if there is none.
  Plane(const std::vector<Position>& nodes, const std::vector<Simplex>& triangles);

  Position operator()(const Position& point) const { return {inner(point, axes_[0]), inner(point, axes_[1]), 0}; }
  /// What x and y stand for, unless the plane is z = constant.
  [[nodiscard]] const std::string& warning() const { return warning_; }

private:
  std::array<Position, 2> axes_ = {};
  std::string warning_;
};

} // namespace pwnn
