#pragma once

#include "model/geometry/bends.hpp"

namespace pwnn {

enum class ElementShape { Point, Line, Triangle, Quadrangle, Tetrahedron, Hexahedron, Prism, Pyramid };

struct ElementType {
  ElementShape shape = ElementShape::Point;
  int order = 1;
  std::size_t nodes = 1; ///< The corners, then the nodes on each edge in turn, then those on faces and inside.

  [[nodiscard]] int dimension() const;
};

/// By Gmsh's number for it. Nothing if it is not read.
std::optional<ElementType> element_type(int number);

/// Turns elements into simplices. Neighbours split the faces that they share alike.
class ElementSplitter {
public:
  /// It may add to the nodes, and to the cells that count as `Cells::inverted`.
  ElementSplitter(std::vector<Position>& nodes, Bends& bends, std::set<Simplex>& inverted)
      : nodes_(nodes), bends_(bends), inverted_(inverted) {}

  /// Appends the element's simplices, and notes its bent edges.
  void split(const ElementType& type, std::span<const std::uint32_t> element, std::vector<Simplex>& simplices);

private:
  using Corners = std::array<std::uint32_t, 4>; ///< A triangle ends in `no_node`.

  void note_bends(const ElementType& type, std::span<const std::uint32_t> element);
  /// Into triangles of the face's orientation.
  void split_face(Corners face, bool may_be_concave, std::vector<Corners>& triangles);
  void split_solid(const ElementType& type, std::span<const std::uint32_t> element, std::vector<Simplex>& simplices);
  /// The tetrahedra between the apex and the triangles, each with its signed share of the total volume.
  [[nodiscard]] std::vector<std::pair<Simplex, double>> cones(std::uint32_t apex, const std::vector<Corners>& triangles,
                                                              double total) const;

  std::vector<Position>& nodes_;
  Bends& bends_;
  std::set<Simplex>& inverted_;
  std::map<std::vector<std::uint32_t>, std::uint32_t> centers_; ///< Format 2.2 repeats an element for each group.
};

} // namespace pwnn
