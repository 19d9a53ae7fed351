#include "geometry/mesh.hpp"

#include "geometry/region.hpp"
#include "geometry/solid.hpp"
#include "pwnn/error.hpp"
#include "sampling/gauss.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace pwnn {
namespace {

struct Side {
  Simplex nodes;
  std::uint32_t cell;
  int vertex; ///< Of the cell, opposite this side.
};

/// The sides that no other cell shares, ordered by their nodes.
std::vector<Side> outer_sides(const Cells& cells) {
  std::vector<Side> sides;
  sides.reserve(cells.size() * (cells.dimension() + 1));
  for (std::uint32_t cell = 0; cell < cells.size(); ++cell) {
    for (int vertex = 0; vertex <= cells.dimension(); ++vertex) {
      Simplex nodes = cells[cell];
      nodes[vertex] = no_node;
      sides.push_back({make_simplex(nodes), cell, vertex});
    }
  }
  std::ranges::sort(sides, {}, &Side::nodes);
  std::vector<Side> outer;
  for (auto first = sides.begin(); first != sides.end();) {
    const auto last = std::find_if(first, sides.end(), [&](const Side& side) { return side.nodes != first->nodes; });
    if (last - first > 2) {
      throw InputError("the mesh overlaps itself: more than two cells share a side");
    }
    if (last - first == 1) {
      outer.push_back(*first);
    }
    first = last;
  }
  if (outer.empty()) {
    throw InputError("the mesh overlaps itself: it has no boundary");
  }
  return outer;
}

std::vector<Face> make_faces(const std::string& name, const Cells& cells, std::vector<FacetGroup> groups) {
  const std::vector<Side> outer = outer_sides(cells);
  std::ranges::stable_sort(groups, {}, [](const FacetGroup& group) { return group.facets.size(); });
  std::vector<std::vector<std::size_t>> memberships(outer.size());
  for (std::size_t group = 0; group < groups.size(); ++group) {
    for (const Simplex& facet : groups[group].facets) {
      const auto side = std::ranges::lower_bound(outer, facet, {}, &Side::nodes);
      if (side != outer.end() && side->nodes == facet) {
        auto& own = memberships[side - outer.begin()];
        if (own.empty() || own.back() != group) {
          own.push_back(group);
        }
      }
    }
  }
  groups.push_back({{name + ".unnamed"}, {}});
  std::map<std::vector<std::size_t>, std::vector<Piece>> parts;
  for (std::size_t side = 0; side < outer.size(); ++side) {
    if (memberships[side].empty()) {
      memberships[side] = {groups.size() - 1};
    }
    parts[memberships[side]].push_back({cells.facet(outer[side].cell, outer[side].vertex)});
  }
  std::vector<Face> faces;
  for (auto& [membership, pieces] : parts) {
    BoundaryPart part;
    for (const std::size_t group : membership) {
      part.names.insert(part.names.end(), groups[group].names.begin(), groups[group].names.end());
    }
    part.names.push_back(name);
    faces.emplace_back(std::move(part), std::move(pieces));
  }
  return faces;
}

/// Puts neighbours together, as in a k-d tree. Points that are even along this order are then even in space.
void order_in_space(std::span<std::size_t> order, const std::vector<Position>& centers, int axis, int dimension) {
  if (order.size() > 1) {
    const std::size_t half = order.size() / 2;
    std::ranges::nth_element(order, order.begin() + static_cast<std::ptrdiff_t>(half), {},
                             [&](std::size_t cell) { return std::pair(centers[cell][axis], cell); });
    order_in_space(order.first(half), centers, (axis + 1) % dimension, dimension);
    order_in_space(order.subspan(half), centers, (axis + 1) % dimension, dimension);
  }
}

class Mesh final : public Solid {
public:
  Mesh(const std::string& name, MeshData mesh)
      : cells_(std::move(mesh.cells)), materials_(std::move(mesh.materials)), is_faceted_(mesh.is_faceted),
        order_(cells_->size()) {
    constexpr std::array<double, 3> inner_point = {0.7, 0.6, 0.5};
    Bounds extent;
    std::vector<Position> centers;
    for (std::size_t cell = 0; cell < cells_->size(); ++cell) {
      extend(extent, cells_->bounds(cell));
      centers.push_back(point_in(cells_->vertices(cell), inner_point));
    }
    std::iota(order_.begin(), order_.end(), 0);
    order_in_space(order_, centers, 0, cells_->dimension());
    for (const std::size_t cell : order_) {
      chooser_.add(cells_->volume(cell));
    }
    define(extent, chooser_.total(), make_faces(name, *cells_, std::move(mesh.groups)));
    boundary_ = PatchIndex(patches_of(faces()));
  }

  bool holds(const double* x) const override { return cells_->locate(x).has_value(); }

  double clearance(const double* x) const override { return (holds(x) ? 1 : -1) * boundary_.nearest(x).distance; }

  CubeMap interior(double margin) const override {
    return {dimension(), 1, [this, margin](double* u, double* x, double* /*normal*/) {
              const std::size_t cell = order_[chooser_.choose(u[0])];
              std::copy_n(uniform_point_in(cell, u).begin(), dimension(), x);
              return margin == 0 || boundary_.is_clear({x, x + dimension()}, margin);
            }};
  }

  std::optional<WeightedPoints> quadrature(std::size_t count, Random& random) const override {
    if (cells_->size() > count) {
      return std::nullopt;
    }
    WeightedPoints rule{{dimension()}};
    std::map<int, LineRule> lines;
    for (std::size_t cell = 0; cell < cells_->size(); ++cell) {
      // Half of the nodes go by volume, and half evenly, since a mesher puts small cells where much happens.
      const double share = (cells_->volume(cell) / volume() + 1 / static_cast<double>(cells_->size())) / 2;
      const auto order = static_cast<int>(std::lround(std::pow(share * static_cast<double>(count), 1.0 / dimension())));
      if (order < 2) {
        const std::array<double, 3> u = {random.uniform(), random.uniform(), random.uniform()};
        add_node(rule, uniform_point_in(cell, u.data()), cells_->volume(cell));
      } else {
        if (!lines.contains(order)) {
          lines[order] = gauss_gegenbauer(order, 0.5);
        }
        add_gauss_nodes(rule, cell, lines[order], random);
      }
    }
    return rule;
  }

  std::vector<Region> regions(bool is_alone) const override {
    const double reach = is_alone ? std::numeric_limits<double>::max() : resolution(bounds());
    std::vector<Region> found;
    found.reserve(materials_.size());
    for (const Material& material : materials_) {
      found.push_back({material.name, region_indicator(cells_, material, reach)});
    }
    return found;
  }

  bool is_faceted() const override { return is_faceted_; }

private:
  [[nodiscard]] Position point_in(const std::array<Position, 4>& vertices, const std::array<double, 3>& t) const {
    return collapse(std::span(vertices).first(cells_->dimension() + 1), t.data());
  }

  [[nodiscard]] Position uniform_point_in(std::size_t cell, const double* u) const {
    return point_in(cells_->vertices(cell), dimension() == 2 ? std::array{std::sqrt(u[0]), u[1], 0.0}
                                                             : std::array{std::cbrt(u[0]), std::sqrt(u[1]), u[2]});
  }

  static void add_node(WeightedPoints& rule, const Position& point, double weight) {
    rule.points.values.insert(rule.points.values.end(), point.begin(), point.begin() + rule.points.columns);
    rule.weights.push_back(weight);
  }

  /// The tensor rule on a cube that is collapsed onto the cell, from a random vertex.
  void add_gauss_nodes(WeightedPoints& rule, std::size_t cell, const LineRule& line, Random& random) const {
    std::array<Position, 4> vertices = cells_->vertices(cell);
    std::swap(vertices[0], vertices[random.below(dimension() + 1)]);
    const std::size_t order = line.nodes.size();
    const std::size_t count = order * order * (dimension() == 3 ? order : 1);
    const double size = cells_->volume(cell);
    for (std::size_t node = 0; node < count; ++node) {
      std::array<double, 3> t = {};
      double weight = size;
      std::size_t digits = node;
      for (int axis = 0; axis < dimension(); ++axis, digits /= order) {
        const int power = dimension() - axis;
        t[axis] = (line.nodes[digits % order] + 1) / 2;
        weight *= line.weights[digits % order] * power * std::pow(t[axis], power - 1);
      }
      add_node(rule, point_in(vertices, t), weight);
    }
  }

  std::shared_ptr<const Cells> cells_;
  std::vector<Material> materials_;
  bool is_faceted_;
  std::vector<std::size_t> order_;
  Chooser chooser_; ///< Among `order_`.
  PatchIndex boundary_;
};

} // namespace

SharedShape make_mesh(const std::string& name, MeshData mesh) {
  return std::make_shared<Mesh>(name, std::move(mesh));
}

} // namespace pwnn
