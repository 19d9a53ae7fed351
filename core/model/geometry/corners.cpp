#include "model/geometry/corners.hpp"

#include "model/geometry/box_tree.hpp"
#include "model/geometry/edge.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace pwnn {
namespace {

using std::numbers::pi;

/// Below this bend, a solution's singularity is weaker than r^0.92.
constexpr double least_bend = 14 * pi / 180;
/// A mesher gives a circle six facets at the least.
constexpr double greatest_facet_bend = 61 * pi / 180;

/// The vertex at which an edge starts.
struct Joint {
  std::size_t previous = 0; ///< The edge that ends there.
  double angle = 0;         ///< Through the inside.
};

std::vector<Edge> oriented_edges(const Solid& solid) {
  std::vector<Edge> edges;
  for (const Face& face : solid.faces()) {
    for (const Piece& piece : face.pieces) {
      const auto& edge = static_cast<const Edge&>(*piece.element);
      edges.push_back(piece.orientation > 0 ? edge : edge.between(1, 0));
    }
  }
  return edges;
}

double inner_angle(const Edge& arriving, const Edge& leaving) {
  const double angle = std::arg(-arriving.tangent(1) / leaving.tangent(0));
  if (std::abs(angle) < 1e-7) {
    // Straight edges that fold back enclose a crack. Curved ones form a cusp.
    return arriving.is_arc() || leaving.is_arc() ? 0 : 2 * pi;
  }
  return angle < 0 ? angle + 2 * pi : angle;
}

std::vector<Joint> find_joints(const std::vector<Edge>& edges, double tolerance) {
  const auto around = [](Planar p, double reach) {
    return Bounds{{p.real() - reach, p.real() + reach}, {p.imag() - reach, p.imag() + reach}};
  };
  const BoxTree ends(edges.size(), [&](std::size_t k) { return around(edges[k].at(1), 0); });
  std::vector<Joint> joints;
  for (const Edge& edge : edges) {
    // Where the shape touches itself, the inside ends at the first edge that comes round.
    std::optional<Joint> first;
    for (const std::size_t k : ends.overlapping(around(edge.at(0), tolerance))) {
      const double angle = inner_angle(edges[k], edge);
      if (!first || angle < first->angle) {
        first = {k, angle};
      }
    }
    joints.push_back(first.value_or(Joint{joints.size(), pi}));
  }
  return joints;
}

} // namespace

std::vector<ReentrantCorner> find_reentrant_corners(const Solid& solid) {
  const std::vector<Edge> edges = oriented_edges(solid);
  const std::vector<Joint> joints = find_joints(edges, 10 * resolution(solid.bounds()));
  std::vector<bool> is_facet(edges.size());
  if (solid.is_faceted()) {
    // Along a meshed curve, each vertex bends about as much as its neighbour.
    for (std::size_t k = 0; k < edges.size(); ++k) {
      const double here = joints[k].angle - pi;
      const double before = joints[joints[k].previous].angle - pi;
      if (std::max(here, before) < std::min(greatest_facet_bend, 2.5 * std::min(here, before))) {
        is_facet[k] = is_facet[joints[k].previous] = true;
      }
    }
  }
  std::vector<ReentrantCorner> corners;
  for (std::size_t k = 0; k < edges.size(); ++k) {
    if (joints[k].angle > pi + least_bend && !is_facet[k]) {
      corners.push_back({edges[k].at(0).real(), edges[k].at(0).imag(), std::arg(edges[k].tangent(0)), joints[k].angle});
    }
  }
  return corners;
}

} // namespace pwnn
