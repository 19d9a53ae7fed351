#include "space/cutting/classification.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace pwnn {
namespace {

constexpr int classifying_lines = 8;
/// Two walls face each other across a gap if the product of their normals is below this: they enclose over 107°.
constexpr double facing = -0.3;
/// A wall that turns by more than 25° within a quarter of the box is a small feature.
constexpr double turning = 0.9;
constexpr double small_feature = 0.25;
/// Shares of the domain below which such features split no more boxes. In space they can run along whole edges.
constexpr std::array<double, 3> least_feature = {1e-6, 1e-5, 1.0 / 48};

constexpr double largest_around_narrow_box = 1.5;

/// A point of a wall or an interface.
struct RimNode {
  Position x;
  Position normal;
  int part = 0; ///< -1 on an interface.
};

/// What the lines show of one material.
struct Trace {
  struct Chord {
    std::array<Position, 2> ends;
    int strip_axis = 0;
    Interval strip;
  };
  std::vector<Chord> chords;
  std::vector<RimNode> rim;
  std::vector<std::array<RimNode, 2>> gaps; ///< Between walls that face each other.
};

std::map<Label, Trace> trace_materials(const Section& section) {
  const CutGeometry& geometry = section.geometry();
  const Section* sections = &section;
  std::map<Label, Trace> traces;
  for (int axis = 0; axis < geometry.dimension(); ++axis) {
    for (const SweptLine& line : sweep({&sections, 1}, axis, {classifying_lines})) {
      std::map<Label, RimNode> exits;
      for (const Stretch& stretch : line.stretches.front()) {
        Trace& trace = traces[stretch.label];
        Trace::Chord chord{{line.at, line.at}, (axis + 1) % geometry.dimension(), line.strip};
        chord.ends[0][axis] = stretch.range.low;
        chord.ends[1][axis] = stretch.range.high;
        chord.strip = geometry.dimension() == 1 ? stretch.range : chord.strip;
        trace.chords.push_back(chord);
        for (const int high : {0, 1}) {
          const Stretch::End& end = stretch.ends[high];
          RimNode node{chord.ends[high], end.normal, end.part};
          if (end.type == Stretch::End::Type::Open) {
            continue;
          }
          if (end.type == Stretch::End::Type::Interface) {
            node = {node.x, geometry.materials.normal_at(node.x, axis, section.box()[axis].length()), -1};
            std::ranges::for_each(node.normal, [&](double& component) { component *= 2 * high - 1; });
          }
          trace.rim.push_back(node);
          if (high == 1) {
            exits[stretch.label] = node;
          } else if (exits.contains(stretch.label) && inner(exits[stretch.label].normal, node.normal) < facing) {
            trace.gaps.push_back({exits[stretch.label], node});
          }
        }
      }
    }
  }
  return traces;
}

/// A plane that runs within all gaps and touches nothing, as `CutCell::side`. Empty if none is found.
std::vector<double> dividing_plane(const Trace& trace, int dimension) {
  constexpr std::size_t attempts = 9;
  for (std::size_t attempt = 0; attempt < std::min(attempts, trace.gaps.size()); ++attempt) {
    const auto& [a, b] = trace.gaps[attempt * trace.gaps.size() / std::min(attempts, trace.gaps.size())];
    // Equally far from the two walls' tangents.
    const Position normal = a.normal - b.normal;
    CutCell probe{.side = {inner(b.normal, b.x) - inner(a.normal, a.x)}};
    probe.side.insert(probe.side.end(), normal.begin(), normal.begin() + dimension);
    const auto sides_differ = [&](const Position& p, const Position& q, const Position& step) {
      return probe.is_on_side(p - step) != probe.is_on_side(q - (Position{} - step));
    };
    // Each end is judged from a little within, since the two walls of a crack coincide.
    const auto within = [](const Position& direction, double by) {
      return Position{by * direction[0], by * direction[1], by * direction[2]};
    };
    const auto crosses = [&](const Trace::Chord& c) {
      return sides_differ(c.ends[0], c.ends[1], within(c.ends[0] - c.ends[1], 1e-6));
    };
    const auto is_parted = [&](const std::array<RimNode, 2>& gap) {
      return sides_differ(gap[0].x, gap[1].x, within(gap[0].normal, 1e-12 * std::sqrt(inner(gap[0].x, gap[0].x))));
    };
    if (std::ranges::none_of(trace.chords, crosses) && std::ranges::all_of(trace.gaps, is_parted)) {
      return probe.side;
    }
  }
  return {};
}

Position middle_of(const Trace::Chord& chord) {
  Position middle;
  std::ranges::transform(chord.ends[0], chord.ends[1], middle.begin(),
                         [](double a, double b) { return std::lerp(a, b, 0.4142); });
  return middle;
}

bool is_well_inside(const CutGeometry& geometry, const Bounds& box, const Position& x, int axis) {
  return std::abs(x[axis] - box[axis].middle()) < box[axis].length() / 2 - 8 * geometry.slack[axis];
}

std::optional<CutCell> make_cut_cell(const CutGeometry& geometry, Label label, const Trace& trace,
                                     std::vector<double> side) {
  CutCell cut_cell{Bounds(geometry.dimension(), {HUGE_VAL, -HUGE_VAL}), label, {}, std::move(side)};
  for (const Trace::Chord& chord : trace.chords) {
    if (cut_cell.is_on_side(middle_of(chord))) {
      Interval& own = cut_cell.box[chord.strip_axis];
      own = {std::min(own.low, chord.strip.low), std::max(own.high, chord.strip.high)};
      cut_cell.material =
          cut_cell.material.empty() ? geometry.materials.values_at(middle_of(chord)) : cut_cell.material;
    }
  }
  if (std::ranges::any_of(cut_cell.box, [](Interval own) { return !(own.length() > 0); })) {
    return std::nullopt;
  }
  // Strips may be wider than what they hold, so it does not do to look for walls inside the box.
  cut_cell.fills_box =
      cut_cell.side.empty() && std::ranges::all_of(trace.rim, [&](const RimNode& node) {
        const auto axis = static_cast<int>(
            std::ranges::max_element(node.normal, {}, [](double n) { return std::abs(n); }) - node.normal.begin());
        return std::abs(node.normal[axis]) > 1 - 1e-12 && !is_well_inside(geometry, cut_cell.box, node.x, axis);
      });
  return cut_cell;
}

/// Planes inside the box in which a crease, a wall or an interface lies.
std::vector<Cut> natural_cuts(const CutGeometry& geometry, const Bounds& box, const std::map<Label, Trace>& traces) {
  std::vector<Cut> cuts;
  for (const Crease& crease : geometry.creases) {
    const Bounds common = overlap(widened(crease.extent, std::ranges::max(geometry.slack)), box);
    if (std::ranges::all_of(common, [](Interval side) { return side.length() >= 0; })) {
      cuts.push_back({crease.axis, crease.position()});
    }
  }
  for (const auto& [label, trace] : traces) {
    for (int axis = 0; axis < geometry.dimension(); ++axis) {
      // One node alone may be the summit of a curve.
      std::vector<double> places;
      for (const RimNode& node : trace.rim) {
        places.insert(places.end(), std::abs(node.normal[axis]) > 1 - 1e-14 ? 1 : 0, node.x[axis]);
      }
      std::ranges::sort(places);
      for (std::size_t k = 0; k < places.size(); ++k) {
        if (geometry.dimension() == 1 || (k > 0 && places[k] - places[k - 1] < 1e-3 * geometry.slack[axis])) {
          cuts.push_back({axis, places[k]});
        }
      }
    }
  }
  std::erase_if(cuts, [&](const Cut& cut) {
    return !is_well_inside(geometry, box, {cut.position, cut.position, cut.position}, cut.axis);
  });
  return cuts;
}

bool has_small_feature(const Trace& trace, int dimension, double size) {
  std::map<int, std::vector<RimNode>> parts;
  std::ranges::for_each(trace.rim, [&](const RimNode& node) { parts[node.part].push_back(node); });
  return std::ranges::any_of(parts, [&](const auto& part) {
    const std::vector<RimNode>& nodes = part.second;
    std::vector<Position> places(nodes.size());
    std::ranges::transform(nodes, places.begin(), &RimNode::x);
    // Walls that turn away from the material, as those of a hole do.
    const auto turns = [&](const RimNode& node) {
      return inner(node.normal, nodes[0].normal) < turning &&
             inner(node.x - nodes[0].x, node.normal - nodes[0].normal) < 0;
    };
    return diagonal(bounds_of(places, dimension)) < small_feature * size && std::ranges::any_of(nodes, turns);
  });
}

/// A cut towards a narrow box that the box is too large for.
std::optional<Cut> cut_towards_narrow_box(const CutGeometry& geometry, const Bounds& box) {
  std::optional<Cut> cut;
  double excess = largest_around_narrow_box;
  for (const Bounds& narrow_box : geometry.narrow_boxes) {
    bool meets = true;
    for (int axis = 0; axis < geometry.dimension(); ++axis) {
      const double common =
          std::min(narrow_box[axis].high, box[axis].high) - std::max(narrow_box[axis].low, box[axis].low);
      meets = meets && common > (narrow_box[axis].length() > 0 ? 0 : -geometry.slack[axis]);
    }
    for (int axis = 0; meets && axis < geometry.dimension(); ++axis) {
      const double own = narrow_box[axis].length() > 0 ? box[axis].length() / narrow_box[axis].length() : 0;
      if (own > excess && box[axis].length() > 2 * least_width(geometry, axis)) {
        excess = own;
        cut = {axis, box[axis].middle()};
      }
    }
  }
  return cut;
}

/// A cut through a singular source in the very middle of the box, where a rule with an odd count has a node.
std::optional<Cut> cut_through_singular_middle(const CutGeometry& geometry, const Bounds& box) {
  Bounds middle = box;
  for (int axis = 0; axis < geometry.dimension(); ++axis) {
    middle[axis] = {box[axis].middle() - geometry.slack[axis], box[axis].middle() + geometry.slack[axis]};
  }
  for (int axis = 0; axis < geometry.dimension() && geometry.has_singular_source(middle); ++axis) {
    Bounds beside = middle;
    beside[axis].low = beside[axis].high = std::lerp(box[axis].low, box[axis].high, 0.618);
    if (!geometry.has_singular_source(beside) && box[axis].length() > 2 * least_width(geometry, axis)) {
      return Cut{axis, box[axis].middle()};
    }
  }
  return std::nullopt;
}

bool misses_seed(const CutGeometry& geometry, const Bounds& box, const std::map<Label, Trace>& traces) {
  return std::ranges::any_of(geometry.seeds, [&](const auto& seed) {
    bool is_inside = true;
    for (int axis = 0; axis < geometry.dimension() && is_inside; ++axis) {
      is_inside = is_well_inside(geometry, box, seed.first, axis);
    }
    return is_inside && !traces.contains(seed.second);
  });
}

} // namespace

Bounds bounds_of(const std::vector<CutCell>& cut_cells) {
  Bounds all;
  std::ranges::for_each(cut_cells, [&](const CutCell& cut_cell) { extend(all, cut_cell.box); });
  return all;
}

double least_width(const CutGeometry& geometry, int axis) {
  return std::max(64 * geometry.slack[axis], 1e-9 * geometry.bounds[axis].length());
}

Classification classify(const CutGeometry& geometry, const Bounds& box) {
  const int dimension = geometry.dimension();
  const Section section(geometry, box);
  Classification found;
  std::map<Label, Trace> traces;
  if (section.may_be_cut()) {
    traces = trace_materials(section);
  } else if (geometry.solid->holds(center_of(box).data())) {
    found.cut_cells.push_back({box});
  }
  bool is_tangled = misses_seed(geometry, box, traces);
  for (const auto& [label, trace] : traces) {
    std::vector<double> side = dividing_plane(trace, dimension);
    for (int copy = 0; copy < (side.empty() ? 1 : 2); ++copy) {
      if (const std::optional<CutCell> cut_cell = make_cut_cell(geometry, label, trace, side)) {
        const double size = diagonal(cut_cell->box);
        const bool is_large = size > least_feature[dimension - 1] * diagonal(geometry.bounds);
        const bool is_small = has_small_feature(trace, dimension, size);
        is_tangled = is_tangled || (is_small && size > least_feature[1] * diagonal(geometry.bounds)) ||
                     (is_large && side.empty() && !trace.gaps.empty());
        found.cut_cells.push_back(*cut_cell);
      }
      std::ranges::for_each(side, [](double& value) { value = -value; });
    }
  }
  const Bounds live = found.cut_cells.empty() ? box : bounds_of(found.cut_cells);
  std::vector<Cut> cuts = found.cut_cells.empty() ? std::vector<Cut>{} : natural_cuts(geometry, live, traces);
  if (cuts.empty() && is_tangled) {
    const auto axis = static_cast<int>(std::ranges::max_element(live, {}, &Interval::length) - live.begin());
    cuts.insert(cuts.end(), live[axis].length() > 2 * least_width(geometry, axis) ? 1 : 0, {axis, live[axis].middle()});
  }
  if (!cuts.empty()) {
    // The one that leaves the thickest smaller part, for a balanced tree.
    found.cut = std::ranges::max(cuts, {}, [&](const Cut& cut) {
      return std::min(cut.position - live[cut.axis].low, live[cut.axis].high - cut.position);
    });
  } else if (!found.cut_cells.empty()) {
    found.cut = cut_towards_narrow_box(geometry, live);
    found.cut = found.cut ? found.cut : cut_through_singular_middle(geometry, live);
  }
  return found;
}

} // namespace pwnn
