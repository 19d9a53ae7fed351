#include "model/geometry/bends.hpp"

#include "model/geometry/curved_triangle.hpp"
#include "model/geometry/edge.hpp"

#include <algorithm>

namespace pwnn {
namespace {

/// Of an edge's length. Less is rounding in the file.
constexpr double least_bulge = 2e-6;

/// Each through three nodes. Of an odd number of steps, the last borrows a node from the one before.
std::vector<SharedElement> arcs_along(const std::vector<Position>& path) {
  const auto at = [&](std::size_t k) { return Planar(path[k][0], path[k][1]); };
  std::vector<SharedElement> arcs;
  const std::size_t last = path.size() - 1;
  for (std::size_t k = 2; k <= last; k += 2) {
    arcs.push_back(std::make_shared<Edge>(Edge::through(at(k - 2), at(k - 1), at(k))));
  }
  if (last % 2 == 1) {
    const Edge whole = Edge::through(at(last - 2), at(last - 1), at(last));
    arcs.push_back(std::make_shared<Edge>(whole.is_arc() ? whole.between(whole.parameter(at(last - 1)), 1)
                                                         : Edge::segment(at(last - 1), at(last))));
  }
  return arcs;
}

} // namespace

void Bends::add(std::uint32_t from, std::uint32_t to, std::vector<Position> points,
                const std::vector<Position>& nodes) {
  const Position chord = nodes[to] - nodes[from];
  const auto is_off = [&](const Position& point) {
    return length_of(cross(point - nodes[from], chord)) > least_bulge * inner(chord, chord);
  };
  if (std::ranges::any_of(points, is_off)) {
    if (from > to) {
      std::ranges::reverse(points);
    }
    edges_.emplace(std::minmax(from, to), std::move(points));
  }
}

void Bends::move(const std::function<Position(const Position&)>& motion) {
  for (auto& [ends, points] : edges_) {
    std::ranges::transform(points, points.begin(), motion);
  }
}

std::vector<Position> Bends::path(std::uint32_t from, std::uint32_t to, const std::vector<Position>& nodes) const {
  std::vector<Position> points = {nodes[std::min(from, to)], nodes[std::max(from, to)]};
  if (const auto edge = edges_.find(std::minmax(from, to)); edge != edges_.end()) {
    points.insert(points.begin() + 1, edge->second.begin(), edge->second.end());
  }
  if (from > to) {
    std::ranges::reverse(points);
  }
  return points;
}

Position Bends::middle(std::uint32_t a, std::uint32_t b, const std::vector<Position>& nodes) const {
  // By Neville's scheme, and always from the lower node, so that both facets on an edge get the same bits.
  std::vector<Position> points = path(std::min(a, b), std::max(a, b), nodes);
  const double half = static_cast<double>(points.size() - 1) / 2;
  for (std::size_t span = 1; span < points.size(); ++span) {
    for (std::size_t k = 0; k + span < points.size(); ++k) {
      points[k] = points[k] + (half - static_cast<double>(k)) / static_cast<double>(span) * (points[k + 1] - points[k]);
    }
  }
  return points.front();
}

double Bends::bulge(const std::vector<Position>& nodes) const {
  double greatest = 0;
  for (const auto& [ends, points] : edges_) {
    const auto [a, b] = ends;
    greatest = std::max(greatest, length_of(middle(a, b, nodes) - 0.5 * (nodes[a] + nodes[b])));
  }
  return greatest;
}

std::vector<SharedElement> Bends::facet(const Cells& cells, std::size_t cell, int vertex) const {
  const std::vector<Position>& nodes = cells.nodes();
  const auto [a, b, c, unused] = cells.facet_nodes(cell, vertex);
  if (cells.dimension() == 2) {
    return has(a, b) ? arcs_along(path(a, b, nodes)) : std::vector<SharedElement>{};
  }
  if (!has(a, b) && !has(b, c) && !has(c, a)) {
    return {};
  }
  return {std::make_shared<CurvedTriangle>(std::array{nodes[a], nodes[b], nodes[c]},
                                           std::array{middle(a, b, nodes), middle(b, c, nodes), middle(c, a, nodes)})};
}

} // namespace pwnn
