#pragma once

#include "model/geometry/box_tree.hpp"
#include "model/geometry/triangle.hpp"

#include <cstdint>
#include <limits>
#include <set>

namespace pwnn {

constexpr std::uint32_t no_node = std::numeric_limits<std::uint32_t>::max();

/// The nodes of a segment, triangle or tetrahedron in ascending order, filled up with `no_node`.
using Simplex = std::array<std::uint32_t, 4>;

Simplex make_simplex(std::span<const std::uint32_t> nodes);

/// Of a triangle in the plane or a tetrahedron. Positive if it is right-handed.
double signed_volume(int dimension, const std::array<Position, 4>& vertices);

/// Whether areas and volumes can be computed from such a coordinate.
bool is_usable_coordinate(double x);

/// Triangles in the plane or tetrahedra in space, searchable by position.
class Cells {
public:
  /// Throws InputError if a cell is flat or names a node that does not exist.
  Cells(int dimension, std::vector<Position> nodes, std::vector<Simplex> cells, std::set<Simplex> inverted = {});

  [[nodiscard]] static bool is_flat(int dimension, const std::vector<Position>& nodes, const Simplex& cell);

  [[nodiscard]] int dimension() const { return dimension_; }
  [[nodiscard]] std::size_t size() const { return cells_.size(); }
  [[nodiscard]] const std::vector<Position>& nodes() const { return nodes_; }
  [[nodiscard]] const Simplex& operator[](std::size_t cell) const { return cells_[cell]; }
  /// Cells that count negatively. Splitting a thin element with a warped face can leave some.
  [[nodiscard]] const std::set<Simplex>& inverted() const { return inverted_; }
  /// As its nodes stand, and the other way round if it is inverted.
  [[nodiscard]] bool is_right_handed(const Simplex& nodes) const;
  /// The first `dimension() + 1` count.
  [[nodiscard]] std::array<Position, 4> vertices(std::size_t cell) const;
  [[nodiscard]] double volume(std::size_t cell) const;
  [[nodiscard]] Bounds bounds(std::size_t cell) const;
  /// The nodes of the facet opposite a vertex, in the order that turns its normal out of the cell.
  [[nodiscard]] Simplex facet_nodes(std::size_t cell, int vertex) const;
  /// The facet opposite a vertex, with its normal out of the cell.
  [[nodiscard]] SharedElement facet(std::size_t cell, int vertex) const;

  [[nodiscard]] std::vector<std::size_t> overlapping(const Bounds& bounds) const { return tree_.overlapping(bounds); }
  /// A cell that holds the point, up to rounding.
  [[nodiscard]] std::optional<std::size_t> locate(const double* x) const;
  [[nodiscard]] Nearest nearest(const double* x) const;

private:
  int dimension_;
  std::vector<Position> nodes_;
  std::vector<Simplex> cells_;
  std::set<Simplex> inverted_;
  BoxTree tree_;
};

} // namespace pwnn
