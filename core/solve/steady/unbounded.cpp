#include "solve/steady/unbounded.hpp"

#include <algorithm>
#include <cmath>

namespace pwnn {
namespace {

/// Each time that the patch has shrunk by this factor, the quantity is read again.
constexpr double least_shrinking = 3;
/// As a logarithm gains the same for each factor in the width, anything that gains this share of the last gain may be
/// unbounded. A finite limit is approached by ever smaller gains.
constexpr double fading = 0.8;
constexpr double least_relative_slope = 0.02;
constexpr double rises_to_tell = 3;

/// The smallest patch at a place that the problem makes singular, and that the term reads. Infinite if there is none.
double width_at_singular_place(const Functional& term, const PatchSpace& space) {
  const CutGeometry& geometry = space.mesh.geometry();
  const double reach = 8 * std::ranges::max(geometry.slack);
  std::vector<Bounds> places = geometry.sources;
  std::ranges::transform(geometry.creases, std::back_inserter(places), &Crease::extent);
  double width = HUGE_VAL;
  for (const auto& patch : space.mesh.patches()) {
    const Bounds& box = patch->cell.box;
    const auto touches = [&](const Bounds& place) {
      return term.type == Functional::Type::At
                 ? distance_to(place, term.point.data()) <= reach && distance_to(box, term.point.data()) <= reach
                 : std::ranges::all_of(overlap(widened(place, reach), box),
                                       [](Interval side) { return side.length() >= 0; });
    };
    const bool is_read = term.parts.empty() ||
                         std::ranges::any_of(term.parts, [&](int part) { return patch->fit.walls.contains(part); });
    if (is_read && std::ranges::any_of(places, touches)) {
      width = std::min(width, std::ranges::min(box, {}, &Interval::length).length());
    }
  }
  return width;
}

} // namespace

void GrowthWatch::update(const Problem& problem, const PatchSpace& space, std::vector<QuantityValue>& quantities) {
  for (std::vector<double>* own : {&sizes, &widths, &slopes, &rises}) {
    own->resize(quantities.size());
  }
  for (std::size_t i = 0; i < quantities.size(); ++i) {
    double width = HUGE_VAL;
    for (const Functional& term : problem.quantities[i].terms) {
      width = std::min(width, width_at_singular_place(term, space));
    }
    const double size = std::abs(quantities[i].value);
    if (std::isfinite(width) && (widths[i] == 0 || width * least_shrinking <= widths[i])) {
      const double slope = widths[i] == 0 ? 0 : (size - sizes[i]) / std::log(widths[i] / width);
      const bool has_risen = slope > least_relative_slope * size && slope > fading * slopes[i];
      rises[i] = has_risen || rises[i] >= rises_to_tell ? rises[i] + 1 : 0;
      std::tie(sizes[i], widths[i], slopes[i]) = std::tuple(size, width, slope);
    }
    quantities[i].is_unbounded = is_unbounded(i);
  }
}

bool GrowthWatch::is_unbounded(std::size_t quantity) const {
  return quantity < rises.size() && rises[quantity] >= rises_to_tell;
}

void GrowthWatch::restore(const Archive& saved) {
  if (!saved.arrays.empty()) {
    *this = {saved.array("sizes"), saved.array("widths"), saved.array("slopes"), saved.array("rises")};
  }
}

} // namespace pwnn
