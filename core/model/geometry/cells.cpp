#include "model/geometry/cells.hpp"

#include "model/geometry/edge.hpp"
#include "pwnn/error.hpp"

#include <algorithm>
#include <cmath>

namespace pwnn {
namespace {

using Vertices = std::array<Position, 4>;

Vertices gather(int dimension, const std::vector<Position>& nodes, const Simplex& cell) {
  return {nodes[cell[0]], nodes[cell[1]], nodes[cell[2]], dimension == 3 ? nodes[cell[3]] : Position{}};
}

std::vector<Simplex> checked(int dimension, const std::vector<Position>& nodes, std::vector<Simplex> cells) {
  for (const Simplex& cell : cells) {
    if (cell[dimension] >= nodes.size() || Cells::is_flat(dimension, nodes, cell)) {
      throw InputError("a cell of the mesh is flat, or names a node that does not exist");
    }
  }
  return cells;
}

} // namespace

double signed_volume(int dimension, const Vertices& v) {
  const Position base = cross(v[1] - v[0], v[2] - v[0]);
  return dimension == 2 ? base[2] / 2 : inner(base, v[3] - v[0]) / 6;
}

Simplex make_simplex(std::span<const std::uint32_t> nodes) {
  Simplex simplex = {no_node, no_node, no_node, no_node};
  std::ranges::copy(nodes, simplex.begin());
  std::ranges::sort(simplex);
  return simplex;
}

bool is_usable_coordinate(double x) {
  return std::abs(x) < 1e50;
}

Cells::Cells(int dimension, std::vector<Position> nodes, std::vector<Simplex> cells, std::set<Simplex> inverted)
    : dimension_(dimension), nodes_(std::move(nodes)), cells_(checked(dimension, nodes_, std::move(cells))),
      inverted_(std::move(inverted)), tree_(cells_.size(), [this](std::size_t cell) { return bounds(cell); }) {}

bool Cells::is_flat(int dimension, const std::vector<Position>& nodes, const Simplex& cell) {
  const Vertices v = gather(dimension, nodes, cell);
  for (int k = 1; k <= dimension; ++k) {
    // Rounding can give a volume to a cell with the same point twice.
    if (std::find(v.begin(), v.begin() + k, v[k]) != v.begin() + k) {
      return true;
    }
  }
  return !std::isnormal(signed_volume(dimension, v));
}

Vertices Cells::vertices(std::size_t cell) const {
  return gather(dimension_, nodes_, cells_[cell]);
}

double Cells::volume(std::size_t cell) const {
  return std::abs(signed_volume(dimension_, vertices(cell)));
}

Bounds Cells::bounds(std::size_t cell) const {
  const Vertices v = vertices(cell);
  return bounds_of(std::span(v).first(dimension_ + 1), dimension_);
}

bool Cells::is_right_handed(const Simplex& nodes) const {
  const bool is_inverted = !inverted_.empty() && inverted_.contains(make_simplex(nodes));
  return (signed_volume(dimension_, gather(dimension_, nodes_, nodes)) > 0) != is_inverted;
}

Simplex Cells::facet_nodes(std::size_t cell, int vertex) const {
  Simplex nodes = cells_[cell];
  std::swap(nodes[vertex], nodes[dimension_]);
  // The inside is left of an edge, but behind a triangle.
  if (is_right_handed(nodes) != (dimension_ == 2)) {
    std::swap(nodes[0], nodes[1]);
  }
  return nodes;
}

SharedElement Cells::facet(std::size_t cell, int vertex) const {
  const Vertices v = gather(dimension_, nodes_, facet_nodes(cell, vertex));
  if (dimension_ == 2) {
    return std::make_shared<Edge>(Edge::segment({v[0][0], v[0][1]}, {v[1][0], v[1][1]}));
  }
  return std::make_shared<Triangle>(std::array{v[0], v[1], v[2]});
}

std::optional<std::size_t> Cells::locate(const double* x) const {
  const Position point = {x[0], x[1], dimension_ == 3 ? x[2] : 0};
  return tree_.find(x, [&](std::size_t cell) {
    const Vertices v = vertices(cell);
    const double whole = signed_volume(dimension_, v);
    for (int k = 0; k <= dimension_; ++k) {
      Vertices part = v;
      part[k] = point;
      if (signed_volume(dimension_, part) / whole < -1e-12) {
        return false;
      }
    }
    return true;
  });
}

Nearest Cells::nearest(const double* x) const {
  if (const auto cell = locate(x)) {
    return {*cell, 0};
  }
  return tree_.nearest(x, [&](std::size_t cell) {
    double least = facet(cell, 0)->distance(x);
    for (int vertex = 1; vertex <= dimension_; ++vertex) {
      least = std::min(least, facet(cell, vertex)->distance(x));
    }
    return least;
  });
}

} // namespace pwnn
