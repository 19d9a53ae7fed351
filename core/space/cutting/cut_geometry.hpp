#pragma once

#include "model/geometry/box_tree.hpp"
#include "model/geometry/solid.hpp"
#include "model/problem/enclosure.hpp"
#include "space/cutting/materials.hpp"

namespace pwnn {

/// A plane normal to an axis, at which a solution is likely not to be smooth, within some bounds.
struct Crease {
  int axis = 0;
  Bounds extent; ///< Flat along the axis.

  [[nodiscard]] double position() const { return extent[axis].low; }
};

/// A point or an edge at which the values that conditions give a field jump.
struct ValueJump {
  Bounds place;
  std::vector<int> given; ///< The fields that have values on both sides. Any other, such as a pressure, may go as 1/r.
};

/// A problem's space in one to three dimensions, ready to be cut into boxes. Immutable and thread-safe.
struct CutGeometry {
  /// A piece of the boundary.
  struct Wall {
    const Piece* piece = nullptr;
    const Face* face = nullptr;
    int part = 0;
    Bounds bounds;
  };

  explicit CutGeometry(const Problem& problem);

  [[nodiscard]] int dimension() const { return static_cast<int>(bounds.size()); }

  /// Whether a source may be infinite somewhere in the box.
  [[nodiscard]] bool has_singular_source(const Bounds& box) const;

  Domain domain;
  SharedSolid solid;
  Bounds bounds;
  Position slack = {}; ///< For each axis: lengths below this are rounding errors.
  Materials materials;
  std::vector<Wall> walls;
  BoxTree wall_index;
  /// Through re-candidate corners, and where conditions change or their data break.
  std::vector<Crease> creases;
  std::vector<ValueJump> jumps;
  /// Around narrow features of the equations and the conditions. A box that meets one may not be much larger.
  std::vector<Bounds> narrow_boxes;
  /// The points and lines of the sources that patches take as polynomials.
  std::vector<Bounds> sources;
  /// Points spread over the domain with their materials, so that a mesh region between a box's lines is not lost.
  std::vector<std::pair<Position, Label>> seeds;
  /// Functions of space at whose zeros the equations' sources may be infinite.
  std::vector<Enclosure> singular_levels;
  /// About how much further a stray force moves a slender elastic part than a compact one. 1 for other problems.
  double leverage = 1;
};

} // namespace pwnn
