#include "model/geometry/triangle.hpp"

#include "base/wording.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace pwnn {

std::string place_text(const Position& point, int dimension) {
  return "(" + rounded(point[0]) + ", " + rounded(point[1]) + (dimension == 3 ? ", " + rounded(point[2]) : "") + ")";
}

Bounds bounds_of(std::span<const Position> points, int dimension) {
  Bounds bounds(dimension);
  for (int axis = 0; axis < dimension; ++axis) {
    const auto [low, high] = std::ranges::minmax(points, {}, [&](const Position& p) { return p[axis]; });
    bounds[axis] = {low[axis], high[axis]};
  }
  return bounds;
}

Position collapse(std::span<const Position> vertices, const double* t) {
  Position point = vertices[0];
  double factor = 1;
  for (std::size_t k = 1; k < vertices.size(); ++k) {
    factor *= t[k - 1];
    for (int axis = 0; axis < 3; ++axis) {
      point[axis] += factor * (vertices[k][axis] - vertices[k - 1][axis]);
    }
  }
  return point;
}

Triangle::Triangle(const std::array<Position, 3>& vertices)
    : vertices_(vertices), normal_(cross(vertices[1] - vertices[0], vertices[2] - vertices[0])),
      area_(std::hypot(normal_[0], normal_[1], normal_[2]) / 2) {
  std::ranges::for_each(normal_, [&](double& component) { component /= 2 * area_; });
}

double Triangle::distance(const double* x) const {
  const Position point = {x[0], x[1], x[2]};
  // The nearest point is on an edge that faces the point, or else the foot of the perpendicular.
  double square = std::numeric_limits<double>::infinity();
  for (int k = 0; k < 3; ++k) {
    const Position edge = vertices_[(k + 1) % 3] - vertices_[k];
    const Position offset = point - vertices_[k];
    if (inner(cross(edge, offset), normal_) < 0) {
      const double t = std::clamp(inner(offset, edge) / inner(edge, edge), 0.0, 1.0);
      const Position gap = offset - Position{t * edge[0], t * edge[1], t * edge[2]};
      square = std::min(square, inner(gap, gap));
    }
  }
  return std::isinf(square) ? std::abs(inner(point - vertices_[0], normal_)) : std::sqrt(square);
}

void Triangle::pierce(const double* x, int axis, std::vector<Piercing>& found) const {
  if (std::abs(normal_[axis]) < 1e-12) {
    return;
  }
  Position point = {x[0], x[1], x[2]};
  point[axis] -= inner(point - vertices_[0], normal_) / normal_[axis];
  for (int k = 0; k < 3; ++k) {
    // With some slack, so that no line slips between two triangles.
    if (inner(cross(vertices_[(k + 1) % 3] - vertices_[k], point - vertices_[k]), normal_) < -1e-11 * area_) {
      return;
    }
  }
  found.push_back({point[axis], normal_});
}

void Triangle::place(const double* u, double* x, double* normal) const {
  const std::array<double, 2> t = {std::sqrt(u[0]), u[1]};
  std::ranges::copy(collapse(vertices_, t.data()), x);
  std::ranges::copy(normal_, normal);
}

} // namespace pwnn
