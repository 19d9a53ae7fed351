#include "io/interchange/patch_tables.hpp"

#include "space/engine/feature_table.hpp"
#include "space/network/patch_tree.hpp"
#include "space/network/sine_layer.hpp"

#include <algorithm>
#include <limits>
#include <map>

namespace pwnn::interchange {

PatchTables::PatchTables(const PatchTree& tree, const Frame& frame)
    : dimension(static_cast<int>(tree.cells.at(0).box.size())) {
  add_nodes(tree);
  add_regions(tree);
  add_nudges(tree, frame);
  add_networks(tree);
}

void PatchTables::add_nodes(const PatchTree& tree) {
  constexpr double far = std::numeric_limits<double>::infinity();
  nodes.shape = {tree.nodes.size(), 7};
  std::vector<int> depths(tree.nodes.size());
  for (int i = 0; i < std::ssize(tree.nodes); ++i) {
    PatchTree::Node node = tree.nodes[i];
    if (node.axis < 0) {
      depth = std::max(depth, depths[i]);
      crowd = std::max(crowd, node.cells);
      node = {0, 0, i, i, node.first_cell, node.cells};
    } else {
      depths[node.below] = depths[node.above] = depths[i] + 1;
    }
    const double unless_below_is_empty = tree.nodes[node.below].cells == 0 ? -far : node.position;
    nodes.values.insert(nodes.values.end(),
                        {1.0 * node.axis, 1.0 * node.below, 1.0 * node.above, 1.0 * node.first_cell, 1.0 * node.cells,
                         node.position, tree.nodes[node.above].cells == 0 ? far : unless_below_is_empty});
  }
}

void PatchTables::add_regions(const PatchTree& tree) {
  const std::size_t space = dimension;
  regions.shape = {tree.cells.size(), 2 + 3 * space + tree.switches.size()};
  // Later leaves come first, and within a leaf the earlier cells.
  std::vector<double> ranks(tree.cells.size());
  for (const PatchTree::Node& node : tree.nodes) {
    for (int i = 0; node.axis < 0 && i < node.cells; ++i) {
      ranks[node.first_cell + i] = static_cast<double>(ranks.size()) - node.first_cell - node.cells + i;
    }
  }
  std::vector<double>& values = regions.values;
  for (std::size_t i = 0; i < tree.cells.size(); ++i) {
    const PatchCell& cell = tree.cells[i];
    values.insert(values.end(), {ranks[i], cell.side.empty() ? 1 : cell.side[0]});
    for (std::size_t axis = 0; axis < space; ++axis) {
      const Interval side = cell.box[axis];
      values.insert(values.end(), {cell.side.empty() ? 0 : cell.side[axis + 1], side.middle(),
                                   (0.5 + patch_overhang) * side.length()});
    }
    values.insert(values.end(), cell.material.begin(), cell.material.end());
  }
}

void PatchTables::add_nudges(const PatchTree& tree, const Frame& frame) {
  const double reach = touching_distance(tree);
  nudges.shape = {std::size_t{1} << dimension, static_cast<std::size_t>(frame.axes())};
  for (std::size_t corner = 0; corner < nudges.shape[0]; ++corner) {
    for (int axis = 0; axis < frame.axes(); ++axis) {
      nudges.values.push_back((corner >> axis) % 2 == 0 ? reach : -reach);
    }
  }
}

void PatchTables::add_networks(const PatchTree& tree) {
  const std::size_t space = dimension;
  const PatchCell& highest = *std::ranges::max_element(tree.cells, {}, &PatchCell::degree);
  // A layer of a higher degree would end its series elsewhere, which shows just outside a box.
  std::map<std::tuple<int, double, std::vector<double>>, std::size_t> layer_numbers;
  std::vector<AxisBasis> layers;
  networks.shape = {tree.cells.size(), 2 + 3 * space};
  std::size_t first = 0;
  for (const PatchCell& cell : tree.cells) {
    networks.values.insert(networks.values.end(), {1.0 * cell.degree, static_cast<double>(first)});
    first += cell.features() * tree.outputs;
    for (std::size_t axis = 0; axis < space; ++axis) {
      const auto [layer, is_new] =
          layer_numbers.emplace(std::tuple(cell.degree, cell.bands[axis],
                                           cell.bases.empty() ? std::vector<double>{} : cell.bases[axis]->series),
                                layers.size());
      if (is_new) {
        layers.push_back(*basis_along(cell, axis));
      }
      networks.values.insert(networks.values.end(), {cell.box[axis].middle(), 2 / cell.box[axis].length(),
                                                     static_cast<double>(layer->second)});
    }
  }
  const std::size_t terms = layers.empty() ? 1 : std::ranges::max_element(layers, {}, &AxisBasis::terms)->terms;
  series.shape = {layers.size(), highest.degree + std::size_t{1}, terms};
  series.values.resize(layers.size() * series.shape[1] * terms);
  for (std::size_t i = 0; i < layers.size(); ++i) {
    const AxisBasis& layer = layers[i];
    for (std::size_t output = 0; output < static_cast<std::size_t>(layer.outputs); ++output) {
      std::copy_n(&layer.series[output * layer.terms], layer.terms,
                  &series.values[(i * series.shape[1] + output) * terms]);
    }
  }
  indices.shape = {highest.features(), 3};
  for (const std::array<int, 3>& feature : feature_indices(highest)) {
    indices.values.insert(indices.values.end(), feature.begin(), feature.end());
  }
}

} // namespace pwnn::interchange
