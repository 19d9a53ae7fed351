#include "model/geometry/plane.hpp"

#include "pwnn/error.hpp"

#include <algorithm>

namespace pwnn {
namespace {

/// Of the mesh's size. A file in single precision leaves a tilted plane that rough.
constexpr double roughness = 1e-6;

std::vector<Position> used_nodes(const std::vector<Position>& nodes, const std::vector<Simplex>& triangles) {
  std::vector<bool> is_used(nodes.size());
  for (const auto& [a, b, c, unused] : triangles) {
    is_used[a] = is_used[b] = is_used[c] = true;
  }
  std::vector<Position> used;
  for (std::size_t node = 0; node < nodes.size(); ++node) {
    used.insert(used.end(), is_used[node] ? 1 : 0, nodes[node]);
  }
  return used;
}

double thickness(const std::vector<Position>& points, const Position& normal) {
  const auto [low, high] = std::ranges::minmax(points, {}, [&](const Position& point) { return inner(point, normal); });
  return inner(high - low, normal);
}

Position mean_normal(const std::vector<Position>& nodes, const std::vector<Simplex>& triangles) {
  Position sum = {};
  for (const auto& [a, b, c, unused] : triangles) {
    const Position normal = cross(nodes[b] - nodes[a], nodes[c] - nodes[a]);
    sum = inner(sum, normal) < 0 ? sum - normal : sum + normal;
  }
  return 1 / length_of(sum) * sum;
}

Position unit_along(int axis) {
  Position unit = {};
  unit[axis] = 1;
  return unit;
}

} // namespace

Plane::Plane(const std::vector<Position>& nodes, const std::vector<Simplex>& triangles) {
  const std::vector<Position> used = used_nodes(nodes, triangles);
  const Bounds extent = bounds_of(used, 3);
  axes_ = {unit_along(0), unit_along(1)};
  if (extent[2].length() <= resolution(extent)) {
    return;
  }
  const Position normal = mean_normal(nodes, triangles);
  const double tolerance = roughness * diagonal(extent);
  if (!std::isfinite(length_of(normal)) || thickness(used, normal) > tolerance) {
    throw InputError("the mesh has no tetrahedra, and its triangles do not lie in a plane; for a solid, mesh with -3 "
                     "and give it a Physical Volume");
  }
  // The two axes of the file that lie most nearly in the plane keep their order.
  const auto steepest =
      static_cast<int>(std::ranges::max_element(normal, {}, [](double n) { return std::abs(n); }) - normal.begin());
  const std::array<int, 2> kept = {steepest == 0 ? 1 : 0, steepest == 2 ? 1 : 2};
  axes_ = {unit_along(kept[0]), unit_along(kept[1])};
  const std::string letters = "xyz";
  if (extent[steepest].length() <= tolerance) {
    warning_ = steepest == 2 ? ""
                             : "the mesh lies in a plane " + letters.substr(steepest, 1) +
                                   " = constant, so the problem's x and y are the file's " + letters[kept[0]] +
                                   " and " + letters[kept[1]];
    return;
  }
  for (const int k : {0, 1}) {
    axes_[k] = axes_[k] - inner(axes_[k], normal) * normal - k * inner(axes_[k], axes_[0]) * axes_[0];
    axes_[k] = 1 / length_of(axes_[k]) * axes_[k];
  }
  warning_ = "the mesh lies in a tilted plane, so the problem's x runs along " + place_text(axes_[0], 3) +
             " and its y along " + place_text(axes_[1], 3);
}

} // namespace pwnn
