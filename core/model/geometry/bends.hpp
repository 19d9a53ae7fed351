#pragma once

#include "model/geometry/cells.hpp"

#include <map>

namespace pwnn {

/// The edges of a mesh that are not straight, each with the evenly spaced nodes between its ends.
class Bends {
public:
  /// `points` run from `from` to `to`. An edge that is straight, or known already, is ignored.
  void add(std::uint32_t from, std::uint32_t to, std::vector<Position> points, const std::vector<Position>& nodes);
  void move(const std::function<Position(const Position&)>& motion);

  [[nodiscard]] bool empty() const { return edges_.empty(); }
  [[nodiscard]] bool has(std::uint32_t a, std::uint32_t b) const { return edges_.contains(std::minmax(a, b)); }
  /// The point halfway along an edge, bent or not.
  [[nodiscard]] Position middle(std::uint32_t a, std::uint32_t b, const std::vector<Position>& nodes) const;
  /// The furthest that the middle of an edge is from that of its chord.
  [[nodiscard]] double bulge(const std::vector<Position>& nodes) const;
  /// `Cells::facet` as it is bent: arcs in the plane, and a quadratic triangle in space. None if it is flat.
  [[nodiscard]] std::vector<SharedElement> facet(const Cells& cells, std::size_t cell, int vertex) const;

private:
  /// With its ends.
  [[nodiscard]] std::vector<Position> path(std::uint32_t from, std::uint32_t to,
                                           const std::vector<Position>& nodes) const;

  std::map<std::pair<std::uint32_t, std::uint32_t>, std::vector<Position>> edges_; ///< From the lower node.
};

} // namespace pwnn
