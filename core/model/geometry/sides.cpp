#include "model/geometry/sides.hpp"

#include "base/wording.hpp"
#include "pwnn/error.hpp"

#include <algorithm>
#include <numeric>

namespace pwnn {
namespace {

using Vertices = std::array<Position, 4>;

/// Of a cell's size: a gap or an overlap below this is rounding in the file.
constexpr double contact = 1e-4;
/// Of the whole volume: a mesher may leave a sliver this small turned over, and it does no harm.
constexpr double harmless_fold = 1e-7;
constexpr const char* remedy = "join the bodies in Gmsh with BooleanFragments or Coherence";

[[noreturn]] void refuse_overlap(const Cells& cells, std::size_t cell, const std::string& detail) {
  constexpr std::array<double, 3> inner_point = {0.7, 0.6, 0.5};
  const Vertices vertices = cells.vertices(cell);
  const Position place = collapse(std::span(vertices).first(cells.dimension() + 1), inner_point.data());
  throw InputError("the mesh overlaps itself near " + place_text(place, cells.dimension()) + ": " + detail);
}

Side side_of(const Cells& cells, std::uint32_t cell, int vertex) {
  Simplex nodes = cells[cell];
  std::shift_left(nodes.begin() + vertex, nodes.end(), 1);
  nodes.back() = no_node;
  return {nodes, cell, vertex};
}

/// Two right-handed cells that lie on either side of a facet see it in opposite orientations.
bool is_folded(const std::vector<bool>& is_right_handed, const Side& a, const Side& b) {
  return (is_right_handed[a.cell] == is_right_handed[b.cell]) == (a.vertex % 2 == b.vertex % 2);
}

/// Whether two simplices reach more than `depth` into each other, by the theorem of the separating axis.
bool penetrate(const Vertices& a, const Vertices& b, int dimension, double depth) {
  const auto separates = [&](const Position& axis) {
    const auto along = [&](const Position& point) { return inner(axis, point - a[0]); };
    const auto [a_low, a_high] = std::ranges::minmax(std::span(a).first(dimension + 1), {}, along);
    const auto [b_low, b_high] = std::ranges::minmax(std::span(b).first(dimension + 1), {}, along);
    const double size = length_of(axis);
    return size > 0 && std::min(along(a_high) - along(b_low), along(b_high) - along(a_low)) <= depth * size;
  };
  for (const Vertices* own : {&a, &b}) {
    for (int k = 0; k <= dimension; ++k) {
      const auto edge = [&](int step) { return (*own)[(k + step) % (dimension + 1)] - (*own)[k]; };
      if (separates(cross(edge(1), dimension == 2 ? Position{0, 0, 1} : edge(2)))) {
        return false;
      }
    }
  }
  constexpr std::array<std::pair<int, int>, 6> edges = {{{0, 1}, {0, 2}, {0, 3}, {1, 2}, {1, 3}, {2, 3}}};
  return dimension == 2 || std::ranges::none_of(edges, [&](auto one) {
           return std::ranges::any_of(edges, [&](auto other) {
             return separates(cross(a[one.first] - a[one.second], b[other.first] - b[other.second]));
           });
         });
}

/// Cells around an inverted one overlap and stick out, but only by as much as that one takes back.
std::function<bool(std::size_t cell)> near_inverted(const Cells& cells) {
  std::set<std::uint32_t> nodes;
  std::ranges::for_each(cells.inverted(), [&](const Simplex& cell) { nodes.insert(cell.begin(), cell.end()); });
  return [&cells, nodes](std::size_t cell) {
    return std::ranges::any_of(cells[cell], [&](std::uint32_t node) { return nodes.contains(node); });
  };
}

} // namespace

std::vector<Side> outer_sides(const Cells& cells) {
  // Sorted by counting on their lowest node, which leaves only short runs to compare.
  const int corners = cells.dimension() + 1;
  std::vector<std::uint32_t> ends(cells.nodes().size() + 1);
  std::vector<bool> is_right_handed(cells.size());
  double volume = 0;
  for (std::size_t cell = 0; cell < cells.size(); ++cell) {
    ends[cells[cell][0] + 1] += corners - 1;
    ends[cells[cell][1] + 1] += 1;
    is_right_handed[cell] = cells.is_right_handed(cells[cell]);
    volume += cells.volume(cell);
  }
  std::partial_sum(ends.begin(), ends.end(), ends.begin());
  std::vector<std::uint32_t> order(cells.size() * corners);
  for (std::uint32_t side = 0; side < order.size(); ++side) {
    order[ends[cells[side / corners][side % corners == 0 ? 1 : 0]]++] = side;
  }
  std::vector<Side> outer;
  std::vector<Side> run;
  for (std::size_t node = 0, next = 0; node < cells.nodes().size(); ++node) {
    for (run.clear(); next < ends[node]; ++next) {
      run.push_back(side_of(cells, order[next] / corners, static_cast<int>(order[next] % corners)));
    }
    std::ranges::sort(run, {}, &Side::nodes);
    for (auto first = run.begin(); first != run.end();) {
      const auto last = std::find_if(first, run.end(), [&](const Side& side) { return side.nodes != first->nodes; });
      if (last - first > 2) {
        refuse_overlap(cells, first->cell, std::string("more than two cells share a side; ") + remedy);
      }
      if (last - first == 1) {
        outer.push_back(*first);
      } else if (is_folded(is_right_handed, first[0], first[1]) &&
                 std::min(cells.volume(first[0].cell), cells.volume(first[1].cell)) > harmless_fold * volume) {
        refuse_overlap(cells, first->cell,
                       std::string("a cell lies on top of its neighbour; mesh again without Recombine, or ") + remedy);
      }
      first = last;
    }
  }
  if (outer.empty()) {
    throw InputError("the mesh overlaps itself: it has no boundary");
  }
  return outer;
}

void check_no_overlap(const Cells& cells, const std::vector<Side>& outer) {
  const auto is_excused = near_inverted(cells);
  for (const Side& side : outer) {
    const Vertices own = cells.vertices(side.cell);
    const Bounds bounds = cells.bounds(side.cell);
    const double depth = contact * diagonal(bounds);
    for (const std::size_t other : cells.overlapping(bounds)) {
      if (other != side.cell && penetrate(own, cells.vertices(other), cells.dimension(), depth) &&
          !(is_excused(side.cell) && is_excused(other))) {
        refuse_overlap(cells, side.cell, std::string("two cells cover the same place; ") + remedy);
      }
    }
  }
}

std::string find_contact(const Cells& cells, const std::vector<Side>& outer) {
  constexpr std::array<double, 2> off_center = {0.4142, 0.4142};
  std::size_t count = 0;
  Position first = {};
  const auto is_excused = near_inverted(cells);
  for (const Side& side : outer) {
    const SharedElement facet = cells.facet(side.cell, side.vertex);
    Position point = {};
    Position normal = {};
    facet->place(off_center.data(), point.data(), normal.data());
    if (!is_excused(side.cell) && cells.locate((point + contact * diagonal(facet->bounds()) * normal).data()) &&
        count++ == 0) {
      first = point;
    }
  }
  if (count == 0) {
    return {};
  }
  return "cells touch without sharing their nodes, so a boundary of " + counted(count, "facet") +
         " runs between them, as at " + place_text(first, cells.dimension()) + ". If that is no crack, " + remedy;
}

} // namespace pwnn
