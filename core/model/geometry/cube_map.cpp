#include "model/geometry/cube_map.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace pwnn {
namespace {

/// A map that keeps fewer than one point in this many has nothing to give.
constexpr double hopeless = 200'000;

/// Appends the images of the points of `cube` that the map keeps.
void place_all(const CubeMap& map, const DrawLayout& layout, Points cube, std::size_t count, Points& points) {
  const std::size_t further = layout.further.size();
  std::size_t kept = points.size();
  points.values.resize((kept + count) * points.columns);
  for (std::size_t k = 0; k < count; ++k) {
    double* point = points[kept];
    if (!map.place(cube[k], point, point + layout.space + further)) {
      continue;
    }
    for (std::size_t axis = 0; axis < further; ++axis) {
      point[layout.space + axis] =
          layout.further[axis].low + cube[k][map.freedom + axis] * layout.further[axis].length();
    }
    ++kept;
  }
  points.values.resize(kept * points.columns);
}

/// At random, since the last points of a grid all lie on one side.
void drop_surplus(Points& points, std::size_t first, std::size_t count, Random& random) {
  for (std::size_t size = points.size(); size > count; --size) {
    double* dropped = points[first + random.below(size - first)];
    if (dropped != points[size - 1]) {
      std::copy_n(points[size - 1], points.columns, dropped);
    }
    points.values.resize((size - 1) * points.columns);
  }
}

} // namespace

CubeMap box_map(const Bounds& box) {
  return {static_cast<int>(box.size()), 1, [box](double* u, double* x, double* /*normal*/) {
            for (std::size_t axis = 0; axis < box.size(); ++axis) {
              x[axis] = box[axis].low + u[axis] * box[axis].length();
            }
            return true;
          }};
}

std::size_t Chooser::choose(double& u) const {
  const double target = u * total();
  const auto end = std::upper_bound(ends_.begin(), ends_.end() - 1, target);
  const double start = end == ends_.begin() ? 0 : *(end - 1);
  u = *end > start ? std::min(1.0, (target - start) / (*end - start)) : 0.5;
  return end - ends_.begin();
}

std::optional<Points> draw_points(const CubeMap& map, const DrawLayout& layout, std::size_t count,
                                  const CubeSource& source, Random& random) {
  const auto further = static_cast<int>(layout.further.size());
  const int freedom = map.freedom + further;
  Points points{layout.space * (layout.normal ? 2 : 1) + further};
  double yield = map.yield;
  double tried = 0;
  while (points.columns > 0 && points.size() < count) {
    const std::size_t first = points.size();
    const auto missing = static_cast<double>(count - first);
    const auto batch = static_cast<std::size_t>(std::min(std::ceil(missing / yield), 4 * missing + 20'000));
    Points cube = freedom > 0 ? source(batch, freedom) : Points{};
    if (cube.values.size() != batch * freedom) {
      throw std::runtime_error("the sampler did not give the number of points that it was asked for");
    }
    place_all(map, layout, std::move(cube), batch, points);
    tried += static_cast<double>(batch);
    const auto kept = static_cast<double>(points.size());
    if (tried > hopeless * (kept + 1)) {
      return std::nullopt;
    }
    // After a blank, a larger batch: an unshifted grid would offer the same points again.
    yield = points.size() == first ? yield / 2 : kept / tried;
    drop_surplus(points, first, count, random);
  }
  return points;
}

} // namespace pwnn
