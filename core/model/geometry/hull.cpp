#include "model/geometry/hull.hpp"

#include "model/geometry/cover.hpp"
#include "pwnn/error.hpp"

#include <algorithm>

namespace pwnn {
namespace {

/// Shares of the resolution. Crossings that are closer than this are one, on an edge or a corner of several surface
/// elements.
constexpr double same_crossing = 0.01;
/// A step off a line that grazes, in no special direction.
constexpr Position sidestep = {0.0841, 0.0909, 0.0541};

class Hull final : public Solid {
public:
  Hull(std::vector<Face> faces, ClosedSurface surface, MeshMaterials materials)
      : surface_(std::move(surface)), materials_(std::move(materials)) {
    const Bounds& extent = surface_.bounds();
    const std::vector<double> origin = center_of(extent);
    double size = 0;
    double area = 0;
    for (const SharedElement& element : surface_.index().elements()) {
      size += element->flux(origin) / static_cast<double>(extent.size());
      area += element->measure();
    }
    if (!(size > resolution(extent) * area)) {
      throw InputError("the surface encloses no volume, or one too thin to tell from a sheet");
    }
    define(extent, size, std::move(faces));
    cover_ = size < fair_yield * volume_of(extent) ? refined_cover(*this, extent, size / fair_yield)
                                                   : cover_of_boxes({extent});
  }

  bool holds(const double* x) const override {
    return distance_to(surface_.bounds(), x) == 0 && surface_.winding(x) > 0;
  }

  double clearance(const double* x) const override {
    return (holds(x) ? 1 : -1) * surface_.index().nearest(x).distance;
  }

  bool reaches(const double* x, double margin) const override {
    return !surface_.index().is_clear({x, x + dimension()}, margin) || holds(x);
  }

  CubeMap interior(double margin) const override {
    return {dimension(), std::min(1.0, volume() / cover_.volume), [this, margin](double* u, double* x, double* normal) {
              return cover_.map.place(u, x, normal) && holds(x) &&
                     (margin == 0 || surface_.index().is_clear({x, x + dimension()}, margin));
            }};
  }

  std::vector<Region> regions(bool is_alone) const override { return materials_.regions(is_alone, bounds()); }

  bool is_faceted() const override { return true; }

private:
  ClosedSurface surface_;
  MeshMaterials materials_;
  Cover cover_;
};

} // namespace

ClosedSurface::ClosedSurface(std::vector<SharedElement> elements) : index_(std::move(elements)) {
  for (const SharedElement& element : index_.elements()) {
    extend(bounds_, element->bounds());
  }
}

ClosedSurface::Count ClosedSurface::count_along(const Position& x, int axis) const {
  const double tolerance = same_crossing * resolution(bounds_);
  Bounds line = bounds_;
  for (int other = 0; other < std::ssize(line); ++other) {
    line[other] = other == axis ? line[other] : Interval{x[other] - tolerance, x[other] + tolerance};
  }
  std::vector<Piercing> crossings;
  for (const std::size_t element : index_.overlapping(line)) {
    index_.elements()[element]->pierce(x.data(), axis, crossings);
  }
  std::erase_if(crossings, [](const Piercing& crossing) { return !std::isfinite(crossing.position); });
  std::ranges::sort(crossings, {}, &Piercing::position);
  Count count;
  int depth = 0;
  for (auto first = crossings.begin(); first != crossings.end();) {
    const auto last = std::find_if(first, crossings.end(),
                                   [&](const Piercing& other) { return other.position > first->position + tolerance; });
    const bool enters = std::any_of(first, last, [&](const Piercing& one) { return one.normal[axis] < 0; });
    const bool leaves = std::any_of(first, last, [&](const Piercing& one) { return one.normal[axis] > 0; });
    depth += static_cast<int>(enters) - static_cast<int>(leaves);
    count.winding = first->position < x[axis] ? depth : count.winding;
    count.is_regular = count.is_regular && enters != leaves && (depth == 0 || depth == 1);
    first = last;
  }
  count.is_regular = count.is_regular && depth == 0;
  return count;
}

int ClosedSurface::winding(const double* x) const {
  const auto dimension = static_cast<int>(bounds_.size());
  Position point = {x[0], x[1], dimension == 3 ? x[2] : 0};
  std::vector<int> votes;
  for (int attempt = 0; attempt < 2 * dimension; ++attempt) {
    point = attempt == dimension ? point + resolution(bounds_) * sidestep : point;
    const Count count = count_along(point, attempt % dimension);
    if (count.is_regular) {
      return count.winding;
    }
    votes.push_back(count.winding);
  }
  // Surfaces lie within each other here. The lines beside the point are the ones that graze nothing.
  std::sort(votes.begin() + dimension, votes.end());
  return votes[dimension + 1];
}

SharedShape make_hull(std::vector<Face> faces, ClosedSurface surface, MeshMaterials materials) {
  return std::make_shared<Hull>(std::move(faces), std::move(surface), std::move(materials));
}

} // namespace pwnn
