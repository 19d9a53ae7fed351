#include "space/cutting/section.hpp"

#include "base/deadline.hpp"

#include <algorithm>
#include <cmath>
#include <map>

namespace pwnn {
namespace {

/// With more walls than these in a box, a line finds its own sooner through their index.
constexpr std::size_t most_walls_to_scan = 64;

} // namespace

Section::Section(const CutGeometry& geometry, Bounds box) : geometry_(geometry), box_(std::move(box)) {
  check_deadline();
  const std::vector<double> centre = center_of(box_);
  const double slack = std::ranges::max(geometry.slack);
  for (const std::size_t index : geometry.wall_index.overlapping(widened(box_, slack))) {
    const CutGeometry::Wall& wall = geometry.walls[index];
    if (wall.piece->element->distance(centre.data()) <= diagonal(box_) / 2 + slack) {
      walls_.push_back(&wall);
      is_walled_ = is_walled_ || enters(wall);
    }
  }
  is_inside_ = is_walled_ || geometry.solid->holds(centre.data());
}

bool Section::enters(const CutGeometry::Wall& wall) const {
  for (std::size_t axis = 0; axis < box_.size(); ++axis) {
    const double slack = box_[axis].length() > 0 ? geometry_.slack[axis] : 0;
    if (wall.bounds[axis].high < box_[axis].low + slack || wall.bounds[axis].low > box_[axis].high - slack) {
      return false;
    }
  }
  return true;
}

std::vector<Section::Hit> Section::hits(Position x, int axis) const {
  std::vector<Hit> found;
  std::vector<Piercing> piercings;
  std::vector<const CutGeometry::Wall*> along;
  if (walls_.size() > most_walls_to_scan) {
    Bounds line = box_;
    for (int other = 0; other < geometry_.dimension(); ++other) {
      line[other] = other == axis ? line[other] : Interval{x[other], x[other]};
    }
    for (const std::size_t index : geometry_.wall_index.overlapping(widened(line, std::ranges::max(geometry_.slack)))) {
      const CutGeometry::Wall* wall = &geometry_.walls[index];
      along.insert(along.end(), std::ranges::binary_search(walls_, wall) ? 1 : 0, wall);
    }
  }
  for (const CutGeometry::Wall* wall : walls_.size() > most_walls_to_scan ? along : walls_) {
    bool is_near = true;
    for (int other = 0; other < geometry_.dimension(); ++other) {
      const Interval side = wall->bounds[other];
      is_near = is_near &&
                (other == axis || std::abs(x[other] - side.middle()) <= side.length() / 2 + geometry_.slack[other]);
    }
    piercings.clear();
    if (is_near) {
      wall->piece->element->pierce(x.data(), axis, piercings);
    }
    for (Piercing& piercing : piercings) {
      x[axis] = piercing.position;
      if (std::abs(x[axis] - box_[axis].middle()) > box_[axis].length() / 2 + 4 * geometry_.slack[axis]) {
        continue;
      }
      const double orientation =
          wall->piece->is_crossed ? wall->face->judge(x.data(), piercing.normal.data()) : wall->piece->orientation;
      std::ranges::for_each(piercing.normal, [&](double& component) { component *= orientation; });
      if (orientation != 0) {
        found.push_back({piercing.position, {Stretch::End::Type::Wall, wall->part, piercing.normal}});
      }
    }
  }
  std::ranges::stable_sort(found, {}, &Hit::position);
  return found;
}

bool Section::has_wall_at(const Position& x, int axis) const {
  return std::ranges::any_of(hits(x, axis),
                             [&](const Hit& hit) { return std::abs(hit.position - x[axis]) <= geometry_.slack[axis]; });
}

std::vector<Stretch> Section::stretches(Position x, int axis) const {
  if (!is_inside_) {
    return {};
  }
  for (std::size_t other = 0; other < box_.size(); ++other) {
    x[other] = box_[other].length() > 0 ? x[other] : box_[other].low;
  }
  const double slack = geometry_.slack[axis];
  const std::vector<Hit> walls = hits(x, axis);
  std::vector<double> cuts{box_[axis].low};
  for (const Hit& hit : walls) {
    if (hit.position > cuts.back() + slack && hit.position < box_[axis].high - slack) {
      cuts.push_back(hit.position);
    }
  }
  cuts.push_back(box_[axis].high);
  const auto end_at = [&](double position, double outwards) {
    const auto wall = std::ranges::find_if(walls, [&](const Hit& hit) {
      return std::abs(hit.position - position) <= 4 * slack && hit.end.normal[axis] * outwards > 0;
    });
    return wall == walls.end() ? Stretch::End{} : wall->end;
  };
  std::vector<Stretch> found;
  for (std::size_t k = 1; k < cuts.size(); ++k) {
    // Not the middle, where two boxes of a symmetric shape may abut.
    x[axis] = std::lerp(cuts[k - 1], cuts[k], 0.4142);
    if (is_walled_ && !geometry_.solid->holds(x.data())) {
      continue;
    }
    const std::vector<Materials::Run> runs = geometry_.materials.divide(x, axis, {cuts[k - 1], cuts[k]}, slack);
    for (std::size_t i = 0; i < runs.size(); ++i) {
      const auto interface = [&](std::size_t other) {
        return Stretch::End{Stretch::End::Type::Interface, 0, {}, runs[other].label};
      };
      found.push_back({runs[i].range,
                       runs[i].label,
                       {i == 0 ? end_at(cuts[k - 1], -1) : interface(i - 1),
                        i + 1 == runs.size() ? end_at(cuts[k], 1) : interface(i + 1)}});
    }
  }
  return found;
}

void Section::add_wall_ends(const Bounds& slice, int axis, std::size_t most, std::vector<double>& places) const {
  Bounds around = slice;
  for (std::size_t other = 0; other < box_.size(); ++other) {
    around[other] = box_[other].length() > 0 ? around[other] : box_[other];
    around[other] = {around[other].low - geometry_.slack[other], around[other].high + geometry_.slack[other]};
  }
  std::map<int, Bounds> parts;
  std::vector<const CutGeometry::Wall*> entering;
  for (const CutGeometry::Wall* wall : walls_) {
    const Bounds common = overlap(wall->bounds, around);
    if (std::ranges::all_of(common, [](Interval side) { return side.length() >= 0; })) {
      extend(parts[wall->part], wall->bounds);
      entering.insert(entering.end(), enters(*wall) ? 1 : 0, wall);
    }
  }
  for (const auto& [part, bounds] : parts) {
    places.insert(places.end(), {bounds[axis].low, bounds[axis].high});
  }
  for (std::size_t i = 0; entering.size() <= most && i < entering.size(); ++i) {
    const CutGeometry::Wall& wall = *entering[i];
    places.insert(places.end(), {wall.bounds[axis].low, wall.bounds[axis].high});
    for (double end = 0; box_.size() == 2 && end <= 1; ++end) {
      Position x;
      Position normal;
      wall.piece->element->place(&end, x.data(), normal.data());
      places.push_back(x[axis]);
    }
  }
}

} // namespace pwnn
