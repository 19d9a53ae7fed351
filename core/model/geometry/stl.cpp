#include "model/geometry/stl.hpp"

#include "model/geometry/grouping.hpp"
#include "model/geometry/hull.hpp"
#include "model/geometry/notes.hpp"
#include "model/geometry/shells.hpp"

#include <algorithm>

namespace pwnn {
namespace {

/// Of the solid's size: how far off a facet its sides are looked at, and how flat a facet in a bounding plane is.
constexpr double beside = 1e-6;
/// Spread by area, to find where the surface passes through itself.
constexpr int probes = 4096;
/// Of the surface. Rounding to floats can turn a sliver over.
constexpr double harmless_overlap = 1e-3;

/// Null for a facet without area, which only closes the surface.
SharedElement element_of(const Shells& shells, const Shells::Facet& facet) {
  constexpr double rounding = 1e-13;
  const auto [a, b, c] = shells.corners(facet);
  const double area = length_of(cross(b - a, c - a));
  const bool has_area = std::isnormal(area) && area > rounding * (inner(b - a, b - a) + inner(c - a, c - a));
  return has_area ? std::make_shared<Triangle>(std::array{a, b, c}) : nullptr;
}

Position point_outside(const SurfaceElement& element, const std::array<double, 2>& u, const Bounds& extent) {
  Position point;
  Position normal;
  element.place(u.data(), point.data(), normal.data());
  return point + beside * diagonal(extent) * normal;
}

void turn_shells(Shells& shells, const std::vector<bool>& must_turn) {
  for (Shells::Facet& facet : shells.facets) {
    if (must_turn[facet.shell]) {
      facet.turn();
    }
  }
}

void turn_outwards(Shells& shells) {
  std::vector<double> volumes(shells.count);
  for (const Shells::Facet& facet : shells.facets) {
    const auto [a, b, c] = shells.corners(facet);
    volumes[facet.shell] += signed_volume(3, {shells.nodes.front(), a, b, c});
  }
  std::vector<bool> must_turn(shells.count);
  std::transform(volumes.begin(), volumes.end(), must_turn.begin(), [](double volume) { return volume < 0; });
  turn_shells(shells, must_turn);
}

/// A shell within an odd number of others bounds a cavity. Gives their number.
std::size_t turn_cavities(Shells& shells) {
  std::vector<SharedElement> all;
  std::vector<SharedElement> largest(shells.count);
  for (const Shells::Facet& facet : shells.facets) {
    if (const SharedElement element = element_of(shells, facet)) {
      all.push_back(element);
      SharedElement& own = largest[facet.shell];
      own = own && own->measure() >= element->measure() ? own : element;
    }
  }
  const ClosedSurface surface(std::move(all));
  std::vector<bool> is_cavity(shells.count);
  std::transform(largest.begin(), largest.end(), is_cavity.begin(), [&](const SharedElement& element) {
    return element && surface.winding(point_outside(*element, {0.4142, 0.3183}, surface.bounds()).data()) % 2 != 0;
  });
  turn_shells(shells, is_cavity);
  return std::count(is_cavity.begin(), is_cavity.end(), true);
}

void orient(Shells& shells, ShapeNotes& notes) {
  turn_outwards(shells);
  const std::size_t cavities = shells.count > 1 ? turn_cavities(shells) : 0;
  const auto turned = static_cast<std::size_t>(std::ranges::count_if(shells.facets, &Shells::Facet::is_turned));
  notes.account += " in " + counted(shells.count, "closed surface") +
                   (cavities > 0 ? ", " + std::to_string(cavities) + " around a cavity" : "") +
                   (turned > 0 ? "; turned to face outwards: " + std::to_string(turned) : "");
  if (cavities > 0 && turned > 0 && turned < shells.facets.size()) {
    notes.warnings.emplace_back(
        "a surface within another is taken for a cavity, although not all facets face that way");
  }
}

void check_no_overlap(const ClosedSurface& surface, ShapeNotes& notes) {
  const std::vector<SharedElement>& elements = surface.index().elements();
  Chooser chooser;
  std::ranges::for_each(elements, [&](const SharedElement& element) { chooser.add(element->measure()); });
  Random random(0);
  int faults = 0;
  std::string message;
  for (int probe = 0; probe < probes; ++probe) {
    std::array<double, 2> u = {(probe + random.uniform()) / probes, random.uniform()};
    const SurfaceElement& element = *elements[chooser.choose(u[0])];
    const Position point = point_outside(element, u, surface.bounds());
    if (surface.winding(point.data()) != 0 && faults++ == 0) {
      message = "the surface runs through the solid near " + place_text(point, 3) +
                "; unite bodies that overlap or touch before the export, or give each its own file and shape";
    }
    if (faults > harmless_overlap * probes) {
      throw InputError(message);
    }
  }
  notes.warnings.insert(notes.warnings.end(), faults > 0 ? 1 : 0, message);
}

/// The names of groups, and the group of each facet.
class Grouping {
public:
  Grouping(const StlFile& content, const std::string& shape)
      : content_(content), extent_(bounds_of(content.corners, 3)) {
    std::map<std::string, std::size_t> known;
    for (const std::string& solid : content.solids) {
      const auto [group, is_new] = known.emplace(solid, names.size());
      if (is_new) {
        const std::string own = solid.empty() ? "solid_" + std::to_string(group_of_solid_.size() + 1) : solid;
        names.push_back({shape + '.' + own, own});
      }
      group_of_solid_.push_back(group->second);
    }
    if (names.size() == 1) {
      group_of_solid_.clear();
      names.clear();
      for (const char* plane : {".x_min", ".x_max", ".y_min", ".y_max", ".z_min", ".z_max"}) {
        names.push_back({shape + plane});
      }
    }
  }

  [[nodiscard]] std::vector<std::size_t> groups_of(const Shells::Facet& facet, const SurfaceElement& element) const {
    if (!group_of_solid_.empty()) {
      return {group_of_solid_[std::ranges::upper_bound(content_.firsts, facet.source) - content_.firsts.begin() - 1]};
    }
    const Bounds own = element.bounds();
    for (std::size_t axis = 0; axis < 3; ++axis) {
      const double flat = beside * extent_[axis].length();
      if (own[axis].high < extent_[axis].low + flat || own[axis].low > extent_[axis].high - flat) {
        return {2 * axis + (own[axis].low > extent_[axis].middle() ? 1 : 0)};
      }
    }
    return {};
  }

  std::vector<std::vector<std::string>> names;

private:
  const StlFile& content_;
  Bounds extent_;
  std::vector<std::size_t> group_of_solid_; ///< Empty if the bounding planes are the groups.
};

SharedShape make_solid(const StlFile& content, const std::string& file, const std::string& name, ShapeNotes& notes) {
  Shells shells = find_shells(content, file);
  const std::size_t listed = content.corners.size() / 3;
  if (std::ranges::none_of(shells.facets, [&](const auto& facet) { return element_of(shells, facet) != nullptr; })) {
    throw InputError("the STL file has no facets with an area");
  }
  notes.account = file + ": " + counted(listed, "facet");
  orient(shells, notes);
  const Grouping grouping(content, name);
  GroupedPieces pieces;
  std::size_t used = 0;
  for (const Shells::Facet& facet : shells.facets) {
    if (const SharedElement element = element_of(shells, facet)) {
      pieces[grouping.groups_of(facet, *element)].push_back({element});
      ++used;
    }
  }
  notes.account += used < listed ? "; without area, and so not used: " + std::to_string(listed - used) : "";
  std::vector<Face> faces = make_faces(name, grouping.names, std::move(pieces), notes.warnings);
  ClosedSurface surface(elements_of(faces));
  check_no_overlap(surface, notes);
  return make_hull(std::move(faces), std::move(surface));
}

} // namespace

SharedShape parse_stl(std::string_view bytes, const std::string& file, const std::string& name, ShapeNotes* notes) {
  return with_notes(file, notes,
                    [&](ShapeNotes& own) { return make_solid(parse_stl_file(bytes, file), file, name, own); });
}

} // namespace pwnn
