#include "torch/script_methods.hpp"

namespace pwnn::libtorch {
namespace {

// `locate` follows PatchTree::locate. TorchScript knows dtypes by number only: 4 is int64.
constexpr std::string_view for_patches = R"(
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

// A point's depth in an element is the least of its barycentric coordinates.
constexpr std::string_view for_regions = R"(
def in_region(self, x: Tensor, corners: Tensor, members: Tensor, grid: Tensor, firsts: Tensor, candidates: Tensor,
              side: int, is_alone: bool) -> Tensor:
  steps = ((x - grid.select(0, 0)) * grid.select(0, 1)).nan_to_num().floor().clamp(0, side - 1)
  place = steps.mv(grid.select(0, 2)).to(4)
  first = firsts.index_select(0, place)
  count = firsts.index_select(0, place + 1) - first
  value = torch.zeros_like(first)
  deepest = value - (1e300 if is_alone else 1e-9)
  slot = 0
  rows = count.gt(slot).nonzero().squeeze(1)
  while rows.size(0) > 0:
    element = candidates.index_select(0, first.index_select(0, rows).to(4) + slot).to(4)
    own = corners.index_select(0, element)
    origin = own.narrow(1, 0, 1)
    edges = own.narrow(1, 1, x.size(1)) - origin
    shares = (x.index_select(0, rows).unsqueeze(1) - origin).bmm(edges.inverse()).squeeze(1)
    depth = torch.min(shares.amin([1]), 1 - shares.sum([1]))
    wins = depth.gt(deepest.index_select(0, rows))
    deepest.index_copy_(0, rows.masked_select(wins), depth.masked_select(wins))
    value.index_copy_(0, rows.masked_select(wins), members.index_select(0, element).masked_select(wins))
    slot += 1
    rows = rows.masked_select(count.index_select(0, rows).gt(slot))
  return value
)";

} // namespace

std::string_view patch_methods() {
  return for_patches;
}

std::string_view region_method() {
  return for_regions;
}

} // namespace pwnn::libtorch
