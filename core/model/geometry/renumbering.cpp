#include "model/geometry/renumbering.hpp"

#include <algorithm>
#include <numeric>

namespace pwnn {
namespace {

constexpr std::size_t least_nodes = 100'000;
constexpr unsigned bits_per_axis = 6;

/// The place of a point's box along Morton's curve.
std::uint32_t box_of(const Position& point, const Bounds& extent) {
  std::uint32_t box = 0;
  for (unsigned axis = 0; axis < 3; ++axis) {
    const double share = extent[axis].length() > 0 ? (point[axis] - extent[axis].low) / extent[axis].length() : 0;
    const auto step = static_cast<std::uint32_t>(share * ((1U << bits_per_axis) - 1));
    for (unsigned bit = 0; bit < bits_per_axis; ++bit) {
      box |= (step >> bit & 1U) << (3 * bit + axis);
    }
  }
  return box;
}

} // namespace

void renumber_large_mesh(GmshFile& content) {
  const std::vector<Position>& nodes = content.nodes;
  if (nodes.size() < least_nodes || !content.bends.empty() || !content.inverted.empty()) {
    return;
  }
  const Bounds extent = bounds_of(nodes, 3);
  std::vector<std::uint32_t> numbers(nodes.size());
  std::vector<std::uint32_t> starts((1U << 3 * bits_per_axis) + 1);
  for (std::size_t node = 0; node < nodes.size(); ++node) {
    numbers[node] = box_of(nodes[node], extent);
    ++starts[numbers[node] + 1];
  }
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  std::vector<Position> moved(nodes.size());
  for (std::size_t node = 0; node < nodes.size(); ++node) {
    numbers[node] = starts[numbers[node]]++;
    moved[numbers[node]] = nodes[node];
  }
  content.nodes = std::move(moved);
  for (GmshElements& elements : content.elements) {
    for (Simplex& simplex : elements.simplices) {
      std::ranges::for_each(simplex, [&](std::uint32_t& node) { node = node == no_node ? node : numbers[node]; });
    }
    std::ranges::for_each(elements.simplices, [](Simplex& simplex) { simplex = make_simplex(simplex); });
  }
}

} // namespace pwnn
