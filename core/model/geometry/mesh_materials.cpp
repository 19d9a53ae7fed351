#include "model/geometry/mesh_materials.hpp"

#include "model/geometry/region.hpp"

#include <algorithm>
#include <set>

namespace pwnn {
namespace {

using Ends = std::pair<std::uint32_t, std::uint32_t>;
using Steps = std::array<int, 3>;

constexpr int finest_split = 16;
/// Of all the small cells together. A model that uses a material holds them.
constexpr double most_pieces = 60'000;

std::vector<Ends> edges_of(const Cells& cells, std::size_t cell) {
  std::vector<Ends> edges;
  for (int j = 1; j <= cells.dimension(); ++j) {
    for (int i = 0; i < j; ++i) {
      edges.emplace_back(cells[cell][i], cells[cell][j]);
    }
  }
  return edges;
}

/// The bent edges at which cells of different materials meet.
std::set<Ends> interface_edges(const MeshMaterials& mesh, const Bends& bends) {
  std::vector<std::uint64_t> mixtures(mesh.cells->size());
  for (std::size_t index = 0; index < mesh.materials.size(); ++index) {
    std::ranges::for_each(mesh.materials[index].cells,
                          [&](std::size_t cell) { mixtures[cell] = Random(mixtures[cell] + index).bits(); });
  }
  std::map<Ends, std::uint64_t> first_seen;
  std::set<Ends> edges;
  for (std::size_t cell = 0; cell < mesh.cells->size(); ++cell) {
    for (const Ends& edge : edges_of(*mesh.cells, cell)) {
      if (bends.has(edge.first, edge.second) &&
          first_seen.emplace(edge, mixtures[cell]).first->second != mixtures[cell]) {
        edges.insert(edge);
      }
    }
  }
  return edges;
}

/// Freudenthal's split of the simplex n ≥ a ≥ b ≥ c ≥ 0, by the points of its lattice.
std::vector<std::array<Steps, 4>> lattice_simplices(int dimension, int n) {
  std::vector<std::array<Steps, 4>> simplices;
  for (int index = 0; index < n * n * (dimension == 3 ? n : 1); ++index) {
    Steps order = {0, 1, 2};
    do {
      std::array<Steps, 4> corners = {Steps{index % n, index / n % n, index / n / n}};
      for (int k = 0; k < dimension; ++k) {
        corners[k + 1] = corners[k];
        ++corners[k + 1][order[k]];
      }
      if (std::ranges::all_of(corners, [](const Steps& p) { return p[0] >= p[1] && p[1] >= p[2]; })) {
        simplices.push_back(corners);
      }
    } while (std::next_permutation(order.begin(), order.begin() + dimension));
  }
  return simplices;
}

class Splitter {
public:
  Splitter(const Cells& cells, const Bends& bends, const std::set<Ends>& bent, int n)
      : nodes(cells.nodes()), cells_(cells), bends_(bends), bent_(bent), n_(n),
        pattern_(lattice_simplices(cells.dimension(), n)) {}

  void split(std::size_t cell) {
    std::map<Steps, std::uint32_t> made;
    for (const std::array<Steps, 4>& corners : pattern_) {
      Simplex piece = {no_node, no_node, no_node, no_node};
      for (int k = 0; k <= cells_.dimension(); ++k) {
        const auto [node, is_new] = made.emplace(corners[k], nodes.size());
        if (is_new) {
          nodes.push_back(position(cell, corners[k]));
        }
        piece[k] = node->second;
      }
      if (piece = make_simplex(piece); !Cells::is_flat(cells_.dimension(), nodes, piece)) {
        pieces.push_back(piece);
      }
    }
  }

  std::vector<Position> nodes;
  std::vector<Simplex> pieces;

private:
  [[nodiscard]] Position position(std::size_t cell, const Steps& p) const {
    const std::array<double, 4> shares = {1 - p[0] / n_, (p[0] - p[1]) / n_, (p[1] - p[2]) / n_, p[2] / n_};
    const std::array<Position, 4> corners = cells_.vertices(cell);
    Position point = corners[0];
    for (int j = 1; j <= cells_.dimension(); ++j) {
      point = point + shares[j] * (corners[j] - corners[0]);
      for (int i = 0; i < j; ++i) {
        if (bent_.contains({cells_[cell][i], cells_[cell][j]})) {
          const Position middle = bends_.middle(cells_[cell][i], cells_[cell][j], cells_.nodes());
          point = point + 4 * shares[i] * shares[j] * (middle - 0.5 * (corners[i] + corners[j]));
        }
      }
    }
    return point;
  }

  const Cells& cells_;
  const Bends& bends_;
  const std::set<Ends>& bent_;
  double n_;
  std::vector<std::array<Steps, 4>> pattern_;
};

} // namespace

std::vector<Region> MeshMaterials::regions(bool is_alone, const Bounds& bounds) const {
  const double reach = is_alone ? std::numeric_limits<double>::max() : resolution(bounds) + bulge;
  std::vector<Region> found;
  found.reserve(materials.size());
  for (const Material& material : materials) {
    found.push_back({material.name, region_indicator(cells, material, reach)});
  }
  return found;
}

MeshMaterials follow_interfaces(MeshMaterials straight, const Bends& bends) {
  const Cells& cells = *straight.cells;
  straight.bulge = 4.0 / 3 * bends.bulge(cells.nodes()); // The middle of a triangle, if all its edges bulge.
  const std::set<Ends> bent = bends.empty() ? std::set<Ends>{} : interface_edges(straight, bends);
  if (bent.empty()) {
    return straight;
  }
  std::vector<bool> is_bent(cells.size());
  for (std::size_t cell = 0; cell < cells.size(); ++cell) {
    is_bent[cell] = std::ranges::any_of(edges_of(cells, cell), [&](const Ends& edge) { return bent.contains(edge); });
  }
  const double each = most_pieces / static_cast<double>(std::count(is_bent.begin(), is_bent.end(), true));
  Splitter splitter(cells, bends, bent,
                    std::clamp(static_cast<int>(std::pow(each, 1.0 / cells.dimension())), 2, finest_split));
  std::vector<std::size_t> firsts = {0};
  for (std::size_t cell = 0; cell < cells.size(); ++cell) {
    if (is_bent[cell]) {
      splitter.split(cell);
    } else {
      splitter.pieces.push_back(cells[cell]);
    }
    firsts.push_back(splitter.pieces.size());
  }
  for (Material& material : straight.materials) {
    std::vector<std::size_t> members;
    for (const std::size_t cell : material.cells) {
      for (std::size_t piece = firsts[cell]; piece < firsts[cell + 1]; ++piece) {
        members.push_back(piece);
      }
    }
    material.cells = std::move(members);
  }
  straight.cells = std::make_shared<Cells>(cells.dimension(), std::move(splitter.nodes), std::move(splitter.pieces));
  return straight;
}

} // namespace pwnn
