#include "torch/script_patches.hpp"

#include "engine/feature_table.hpp"
#include "space/patch_tree.hpp"
#include "space/sine_layer.hpp"

#include <algorithm>
#include <limits>
#include <map>

namespace pwnn::libtorch {
namespace {

// `locate` follows PatchTree::locate. TorchScript knows dtypes by number only: 4 is int64.
constexpr std::string_view methods = R"(
def leaf_at(self, x: Tensor, root: Tensor, nodes: Tensor, cut: int, depth: int) -> Tensor:
  node = nodes.index_select(0, root.to(4))
  for level in range(depth):
    position = x.gather(1, node.narrow(1, 0, 1).to(4)).squeeze(1)
    child = torch.where(position < node.select(1, cut), node.select(1, 1), node.select(1, 2))
    node = nodes.index_select(0, child.to(4))
  return node

def misfit(self, x: Tensor, switches: Tensor, region: Tensor, cells: int, space: int) -> Tuple[Tensor, Tensor]:
  side = region.select(1, 1)
  gap = torch.zeros_like(side)
  for axis in range(space):
    position = x.select(1, axis)
    side = side + region.select(1, 2 + 3 * axis) * position
    gap = torch.max(gap, (position - region.select(1, 3 + 3 * axis)).abs() - region.select(1, 4 + 3 * axis))
  is_foreign = region.narrow(1, 2 + 3 * space, switches.size(1)).ne(switches).any(1)
  return gap, (2 * is_foreign.type_as(x) + side.le(0).type_as(x)) * cells + region.select(1, 0)

def locate(self, x: Tensor, root: Tensor, switches: Tensor, nodes: Tensor, regions: Tensor, nudges: Tensor, depth: int,
           crowd: int, space: int) -> Tensor:
  best = torch.zeros_like(x.select(1, 0))
  least_gap = best
  least_rank = best
  is_found = best.ne(0)
  for attempt in range(nudges.size(0) + 1):
    if attempt < nudges.size(0):
      leaf = self.leaf_at(x + nudges.select(0, attempt), root, nodes, 5, depth)
      count = leaf.select(1, 4)
    else:
      leaf = self.leaf_at(x, root, nodes, 6, depth)
      count = leaf.select(1, 4).masked_fill(is_found, 0)
    for slot in range(crowd):
      cell = (leaf.select(1, 3) + slot).clamp(0, regions.size(0) - 1)
      gap, rank = self.misfit(x, switches, regions.index_select(0, cell.to(4)), regions.size(0), space)
      wins = count.gt(slot) & (is_found.logical_not() | (gap < least_gap) | ((gap == least_gap) & (rank < least_rank)))
      best = torch.where(wins, cell, best)
      least_gap = torch.where(wins, gap, least_gap)
      least_rank = torch.where(wins, rank, least_rank)
      is_found = is_found | wins
  return best.to(4)

def legendre(self, s: Tensor, terms: int) -> Tensor:
  values = [torch.ones_like(s), s]
  for n in range(2, terms):
    values.append((2.0 * n - 1) / n * s * values[n - 1] - (n - 1.0) / n * values[n - 2])
  return torch.stack(values, 1).narrow(1, 0, terms)

def slab_terms(self, time: Tensor, slabs: Tensor, reach: Tensor, terms: int) -> Tuple[Tensor, Tensor, Tensor]:
  index = torch.searchsorted(slabs.select(1, 0).contiguous(), time.detach().contiguous())
  slab = slabs.index_select(0, index.clamp(0, slabs.size(0) - 1))
  s = torch.min((time - slab.select(1, 1)) * slab.select(1, 2) - 1, reach)
  k = torch.ones_like(slab.narrow(1, 0, 1)).repeat([1, terms]).cumsum(1) - 1
  has_term = k.lt(slab.narrow(1, 6, 1)).type_as(k)
  starts = slab.narrow(1, 4, 1) + has_term * k * slab.narrow(1, 5, 1)
  return slab.select(1, 3), starts, has_term * self.legendre(s, terms)

def patch_outputs(self, x: Tensor, cell: Tensor, networks: Tensor, series: Tensor, indices: Tensor, starts: Tensor,
                  factors: Tensor, coefficients: Tensor, outputs: int, space: int) -> Tensor:
  degrees = networks.select(1, 0).index_select(0, cell)
  places = [cell.narrow(0, 0, 0)]
  parts = [x.narrow(0, 0, 0).narrow(1, 0, 1).expand([0, outputs])]
  for degree in range(series.size(1)):
    members = degrees.eq(degree).nonzero().squeeze(1)
    kept = indices.index_select(0, indices.sum([1]).le(degree).nonzero().squeeze(1)).to(4)
    steps = torch.ones_like(kept.select(1, 0)).repeat([outputs]).cumsum(0) - 1
    for start in range(0, members.size(0), 2048):
      rows = members.narrow(0, start, min(2048, members.size(0) - start))
      network = networks.index_select(0, cell.index_select(0, rows))
      features = torch.ones_like(network.narrow(1, 0, 1))
      for axis in range(space):
        s = (x.select(1, axis).index_select(0, rows) - network.select(1, 2 + 3 * axis)) * network.select(1, 3 + 3 * axis)
        layer = series.narrow(1, 0, degree + 1).index_select(0, network.select(1, 4 + 3 * axis).to(4))
        psi = layer.bmm(self.legendre(s, series.size(2)).unsqueeze(2)).squeeze(2)
        features = features * psi.index_select(1, kept.select(1, axis))
      firsts = (network.narrow(1, 1, 1) + starts.index_select(0, rows)).to(4)
      terms: List[Tensor] = []
      for k in range(starts.size(1)):
        own = coefficients.take(firsts.narrow(1, k, 1) + steps).view([-1, outputs, kept.size(0)])
        terms.append(own.bmm(features.unsqueeze(2)))
      places.append(rows)
      parts.append(torch.cat(terms, 2).bmm(factors.index_select(0, rows).unsqueeze(2)).squeeze(2))
  return torch.cat(parts, 0).index_select(0, torch.cat(places, 0).argsort())
)";

} // namespace

std::string_view patch_methods() {
  return methods;
}

PatchTables::PatchTables(const PatchTree& tree, const Frame& frame) {
  add_nodes(tree);
  add_regions(tree, frame.space);
  add_nudges(tree, frame);
  add_networks(tree, frame.space);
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

void PatchTables::add_regions(const PatchTree& tree, std::size_t space) {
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
  nudges.shape = {std::size_t{1} << frame.space, static_cast<std::size_t>(frame.axes())};
  for (std::size_t corner = 0; corner < nudges.shape[0]; ++corner) {
    for (int axis = 0; axis < frame.axes(); ++axis) {
      nudges.values.push_back((corner >> axis) % 2 == 0 ? reach : -reach);
    }
  }
}

void PatchTables::add_networks(const PatchTree& tree, std::size_t space) {
  const PatchCell& highest = *std::ranges::max_element(tree.cells, {}, &PatchCell::degree);
  // A layer of a higher degree would end its series elsewhere, which shows just outside a box.
  std::map<std::pair<int, double>, std::size_t> layer_numbers;
  std::vector<SineLayer> layers;
  networks.shape = {tree.cells.size(), 2 + 3 * space};
  std::size_t first = 0;
  for (const PatchCell& cell : tree.cells) {
    networks.values.insert(networks.values.end(), {1.0 * cell.degree, static_cast<double>(first)});
    first += cell.features() * tree.outputs;
    for (std::size_t axis = 0; axis < space; ++axis) {
      const auto [layer, is_new] = layer_numbers.emplace(std::pair(cell.degree, cell.bands[axis]), layers.size());
      if (is_new) {
        layers.emplace_back(cell.degree, cell.bands[axis]);
      }
      networks.values.insert(networks.values.end(), {cell.box[axis].middle(), 2 / cell.box[axis].length(),
                                                     static_cast<double>(layer->second)});
    }
  }
  const std::size_t terms = layers.empty() ? 1 : std::ranges::max_element(layers, {}, &SineLayer::terms)->terms;
  series.shape = {layers.size(), highest.degree + std::size_t{1}, terms};
  series.values.resize(layers.size() * series.shape[1] * terms);
  for (std::size_t i = 0; i < layers.size(); ++i) {
    const SineLayer& layer = layers[i];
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

} // namespace pwnn::libtorch
