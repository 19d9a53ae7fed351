#include "space/network/patch_tree.hpp"

#include "model/geometry/surface_element.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <tuple>

namespace pwnn {
namespace {

/// The nearest leaf that has cells, as far as the cuts tell.
const PatchTree::Node& leaf_at(const PatchTree& tree, const double* point) {
  const PatchTree::Node* node = &tree.nodes.front();
  while (node->axis >= 0) {
    const PatchTree::Node& below = tree.nodes[node->below];
    const PatchTree::Node& above = tree.nodes[node->above];
    node = above.cells == 0 || (below.cells > 0 && point[node->axis] < node->position) ? &below : &above;
  }
  return *node;
}

/// Zero throughout for the cell that holds the point.
std::tuple<double, bool, bool> misfit(const PatchCell& cell, const double* point, const double* material) {
  double gap = 0;
  for (std::size_t axis = 0; axis < cell.box.size(); ++axis) {
    const Interval side = cell.box[axis];
    gap = std::max(gap, std::abs(point[axis] - side.middle()) - (0.5 + patch_overhang) * side.length());
  }
  return {gap, !std::equal(cell.material.begin(), cell.material.end(), material),
          !cell.side.empty() && std::inner_product(cell.side.begin() + 1, cell.side.end(), point, cell.side[0]) <= 0};
}

/// The cells of the leaves that touch the point. On a face or an interface, the domain may lie on one side only.
void gather(const PatchTree& tree, int index, const double* point, double reach, std::vector<int>& cells) {
  const PatchTree::Node& node = tree.nodes[index];
  for (int cell = 0; node.axis < 0 && cell < node.cells; ++cell) {
    cells.push_back(node.first_cell + cell);
  }
  if (node.axis >= 0 && point[node.axis] >= node.position - reach) {
    gather(tree, node.above, point, reach, cells);
  }
  if (node.axis >= 0 && point[node.axis] <= node.position + reach) {
    gather(tree, node.below, point, reach, cells);
  }
}

} // namespace

double touching_distance(const PatchTree& tree) {
  Bounds extent;
  std::ranges::for_each(tree.cells, [&](const PatchCell& cell) { extend(extent, cell.box); });
  return 1e-3 * resolution(extent);
}

std::size_t PatchCell::features() const {
  std::size_t count = 1;
  for (std::size_t axis = 1; axis <= box.size(); ++axis) {
    count = count * (degree + axis) / axis;
  }
  return count;
}

std::size_t PatchTree::parameter_count() const {
  std::size_t count = 0;
  for (const PatchCell& cell : cells) {
    count += cell.features() * outputs;
  }
  return count;
}

std::vector<int> PatchTree::locate(const Points& points) const {
  const Points materials = switches.empty() ? Points{} : evaluate(switches, points, points.columns);
  const double reach = touching_distance(*this);
  std::vector<int> found(points.size());
  std::vector<int> candidates;
  for (std::size_t i = 0; i < found.size(); ++i) {
    candidates.clear();
    gather(*this, 0, points[i], reach, candidates);
    if (candidates.empty()) {
      const Node& leaf = leaf_at(*this, points[i]);
      candidates.resize(leaf.cells);
      std::iota(candidates.begin(), candidates.end(), leaf.first_cell);
    }
    found[i] = std::ranges::min(candidates, {}, [&](int cell) { return misfit(cells[cell], points[i], materials[i]); });
  }
  return found;
}

} // namespace pwnn
