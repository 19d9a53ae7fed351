#include "base/limits.hpp"
#include "model/geometry/edge.hpp"
#include "model/geometry/mesh.hpp"
#include "pwnn/error.hpp"

#include <algorithm>
#include <numeric>

namespace pwnn {
namespace {

void check_simple(const std::vector<Planar>& corners, double tolerance, const std::string& what) {
  const std::size_t count = corners.size();
  std::vector<Edge> edges;
  for (std::size_t k = 0; k < count; ++k) {
    edges.push_back(Edge::segment(corners[k], corners[(k + 1) % count]));
    if (edges.back().measure() <= tolerance) {
      throw InputError(what + " has the same point as vertices " + std::to_string(k + 1) + " and " +
                       std::to_string((k + 1) % count + 1));
    }
  }
  const auto folds_back = [&](const Edge& first, const Edge& second) {
    return first.distance(second.at(1)) <= tolerance || second.distance(first.at(0)) <= tolerance;
  };
  const auto clash = [&](std::size_t a, std::size_t b) {
    if (b == a + 1 || b - a == count - 1) {
      return b == a + 1 ? folds_back(edges[a], edges[b]) : folds_back(edges[b], edges[a]);
    }
    return !edges[a].meetings(edges[b], tolerance).empty() || !edges[b].meetings(edges[a], tolerance).empty();
  };
  const BoxTree tree(count, [&](std::size_t k) { return edges[k].bounds(); });
  for (std::size_t a = 0; a < count; ++a) {
    for (const std::size_t b : tree.overlapping(widened(edges[a].bounds(), tolerance))) {
      if (a < b && clash(a, b)) {
        throw InputError(what + " crosses or touches itself: edge " + std::to_string(a + 1) + " meets edge " +
                         std::to_string(b + 1) + "; list the vertices in order around it");
      }
    }
  }
}

/// The vertices that are left, anticlockwise.
struct Ring {
  const std::vector<Planar>& corners;
  std::vector<std::uint32_t> left;
  double tolerance;

  [[nodiscard]] std::array<std::uint32_t, 3> around(std::size_t k) const {
    return {left[(k + left.size() - 1) % left.size()], left[k], left[(k + 1) % left.size()]};
  }

  /// Whether the triangle at `k` is convex and no other vertex lies in it or on it.
  [[nodiscard]] bool is_ear(std::size_t k) const {
    const auto ear = around(k);
    const Planar a = corners[ear[0]];
    const Planar b = corners[ear[1]];
    const Planar c = corners[ear[2]];
    const double slack = tolerance * std::abs(a - c);
    return cross(a - c, b - c) > slack && std::ranges::none_of(left, [&](std::uint32_t other) {
             const Planar p = corners[other];
             return cross(a - c, p - c) >= -slack && cross(b - a, p - a) >= 0 && cross(c - b, p - b) >= 0 &&
                    std::ranges::count(ear, other) == 0;
           });
  }
};

/// By clipping ears.
std::vector<Simplex> triangulate(const std::vector<Planar>& corners, double tolerance, const std::string& what) {
  Ring ring{corners, std::vector<std::uint32_t>(corners.size()), tolerance};
  std::iota(ring.left.begin(), ring.left.end(), 0);
  double area = 0;
  for (std::size_t k = 2; k < corners.size(); ++k) {
    area += cross(corners[k - 1] - corners[0], corners[k] - corners[0]);
  }
  if (area < 0) {
    std::ranges::reverse(ring.left);
  }
  std::vector<Simplex> triangles;
  std::vector<bool> is_refused(corners.size()); // Only a change of neighbours can make such a vertex an ear.
  for (std::size_t k = 0, misses = 0; ring.left.size() > 2; k = (k + 1) % ring.left.size()) {
    const auto ear = ring.around(k);
    if (is_refused[ear[1]] || !ring.is_ear(k)) {
      is_refused[ear[1]] = true;
      if (++misses > ring.left.size()) {
        throw InputError(what + " has a part that is too narrow to tell from a line");
      }
      continue;
    }
    triangles.push_back(make_simplex(ear));
    is_refused[ear[0]] = is_refused[ear[2]] = false;
    ring.left.erase(ring.left.begin() + static_cast<std::ptrdiff_t>(k));
    misses = 0;
  }
  return triangles;
}

} // namespace

SharedShape make_polygon(const std::string& name, const std::vector<std::array<double, 2>>& vertices) {
  const std::string what = "the polygon '" + name + "'";
  // Many formats repeat the first vertex at the end.
  const std::size_t count = vertices.size() - (vertices.size() > 1 && vertices.front() == vertices.back() ? 1 : 0);
  if (count < 3 || count > limits::polygon_vertices) {
    throw InputError(what + " has " + std::to_string(count) + " vertices, but must have 3 to " +
                     std::to_string(limits::polygon_vertices));
  }
  std::vector<Planar> corners;
  std::vector<Position> nodes;
  std::vector<FacetGroup> edges;
  for (std::uint32_t k = 0; k < count; ++k) {
    if (!std::ranges::all_of(vertices[k], is_usable_coordinate)) {
      throw InputError("vertex " + std::to_string(k + 1) + " of " + what + " is not finite, or too large");
    }
    corners.emplace_back(vertices[k][0], vertices[k][1]);
    nodes.push_back({vertices[k][0], vertices[k][1], 0});
    const std::array<std::uint32_t, 2> ends = {k, k + 1 == count ? 0 : k + 1};
    edges.push_back({{name + ".edge" + std::to_string(k + 1)}, {make_simplex(ends)}});
  }
  const double tolerance = resolution(bounds_of(nodes, 2));
  check_simple(corners, tolerance, what);
  auto cells = std::make_shared<Cells>(2, std::move(nodes), triangulate(corners, tolerance / 1000, what));
  ShapeNotes unused;
  return make_mesh(name, {.cells = std::move(cells), .groups = std::move(edges), .is_faceted = false}, unused);
}

} // namespace pwnn
