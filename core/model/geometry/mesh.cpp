#include "model/geometry/mesh.hpp"

#include "base/wording.hpp"
#include "model/geometry/grouping.hpp"
#include "model/geometry/hull.hpp"
#include "model/geometry/sides.hpp"
#include "model/sampling/gauss.hpp"

#include <algorithm>
#include <cmath>

namespace pwnn {
namespace {

/// The groups of each outer side. Notes the groups that have none.
std::vector<std::vector<std::size_t>> memberships_of(const std::vector<Side>& outer,
                                                     const std::vector<FacetGroup>& groups, ShapeNotes& notes) {
  std::vector<std::vector<std::size_t>> memberships(outer.size());
  std::vector<std::string> unused;
  for (std::size_t group = 0; group < groups.size(); ++group) {
    bool is_used = false;
    for (const Simplex& facet : groups[group].facets) {
      const auto side = std::ranges::lower_bound(outer, facet, {}, &Side::nodes);
      if (side != outer.end() && side->nodes == facet) {
        auto& own = memberships[side - outer.begin()];
        own.insert(own.end(), own.empty() || own.back() != group ? 1 : 0, group);
        is_used = true;
      }
    }
    unused.insert(unused.end(), is_used ? 0 : 1, in_quotes(groups[group].names.back()));
  }
  notes.account += unused.empty() ? "" : "; not on the boundary, and so not used: " + joined(unused);
  return memberships;
}

struct Boundary {
  std::vector<Face> faces;
  bool is_bent = false;
};

Boundary find_boundary(const std::string& name, MeshData& mesh, ShapeNotes& notes) {
  const Cells& cells = *mesh.cells;
  const std::vector<Side> outer = outer_sides(cells);
  if (mesh.is_faceted) { // The cells of a polygon are this library's own.
    check_no_overlap(cells, outer);
    const std::string contact = find_contact(cells, outer);
    notes.warnings.insert(notes.warnings.end(), contact.empty() ? 0 : 1, contact);
  }
  std::ranges::stable_sort(mesh.groups, {}, [](const FacetGroup& group) { return group.facets.size(); });
  const std::vector<std::vector<std::size_t>> memberships = memberships_of(outer, mesh.groups, notes);
  Boundary boundary;
  GroupedPieces pieces;
  for (std::size_t side = 0; side < outer.size(); ++side) {
    const std::vector<SharedElement> bent = mesh.bends.facet(cells, outer[side].cell, outer[side].vertex);
    boundary.is_bent = boundary.is_bent || !bent.empty();
    for (const SharedElement& element :
         bent.empty() ? std::vector{cells.facet(outer[side].cell, outer[side].vertex)} : bent) {
      pieces[memberships[side]].push_back({element});
    }
  }
  std::vector<std::vector<std::string>> names(mesh.groups.size());
  std::ranges::transform(mesh.groups, names.begin(), &FacetGroup::names);
  boundary.faces = make_faces(name, names, std::move(pieces), notes.warnings);
  return boundary;
}

struct Center {
  Position point;
  std::size_t cell;
  double volume;
};

/// Puts neighbours together, as in a k-d tree. Points that are even along this order are then even in space.
void order_in_space(std::span<Center> centers, int axis, int dimension) {
  if (centers.size() > 1) {
    const std::size_t half = centers.size() / 2;
    std::ranges::nth_element(centers, centers.begin() + static_cast<std::ptrdiff_t>(half), {},
                             [&](const Center& center) { return std::pair(center.point[axis], center.cell); });
    order_in_space(centers.first(half), (axis + 1) % dimension, dimension);
    order_in_space(centers.subspan(half), (axis + 1) % dimension, dimension);
  }
}

class Mesh final : public Solid {
public:
  Mesh(std::shared_ptr<const Cells> cells, std::vector<Face> all_faces, MeshMaterials materials, bool is_faceted)
      : cells_(std::move(cells)), materials_(std::move(materials)), is_faceted_(is_faceted) {
    constexpr std::array<double, 3> inner_point = {0.7, 0.6, 0.5};
    Bounds extent;
    for (const SharedElement& element : elements_of(all_faces)) {
      extend(extent, element->bounds());
    }
    std::vector<Center> centers(cells_->size());
    for (std::size_t cell = 0; cell < cells_->size(); ++cell) {
      centers[cell] = {point_in(cells_->vertices(cell), inner_point), cell, cells_->volume(cell)};
    }
    order_in_space(centers, 0, cells_->dimension());
    order_.reserve(centers.size());
    for (const Center& center : centers) {
      order_.push_back(center.cell);
      chooser_.add(center.volume);
    }
    define(extent, chooser_.total(), std::move(all_faces));
    boundary_ = ElementIndex(elements_of(faces()));
  }

  bool holds(const double* x) const override { return cells_->locate(x).has_value(); }

  double clearance(const double* x) const override { return (holds(x) ? 1 : -1) * boundary_.nearest(x).distance; }

  bool reaches(const double* x, double margin) const override {
    return holds(x) || !boundary_.is_clear({x, x + dimension()}, margin);
  }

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

  std::vector<Region> regions(bool is_alone) const override { return materials_.regions(is_alone, bounds()); }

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
  MeshMaterials materials_;
  bool is_faceted_;
  std::vector<std::size_t> order_;
  Chooser chooser_; ///< Among `order_`.
  ElementIndex boundary_;
};

} // namespace

SharedShape make_mesh(const std::string& name, MeshData mesh, ShapeNotes& notes) {
  Boundary boundary = find_boundary(name, mesh, notes);
  MeshMaterials materials = follow_interfaces({mesh.cells, std::move(mesh.materials)}, mesh.bends);
  if (boundary.is_bent || !mesh.cells->inverted().empty()) { // Then only the boundary tells the shape.
    notes.account += boundary.is_bent ? "; the boundary is curved" : "";
    ClosedSurface surface(elements_of(boundary.faces));
    return make_hull(std::move(boundary.faces), std::move(surface), std::move(materials));
  }
  return std::make_shared<Mesh>(mesh.cells, std::move(boundary.faces), std::move(materials), mesh.is_faceted);
}

} // namespace pwnn
