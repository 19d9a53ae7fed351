#pragma once

#include "pwnn/network.hpp"

#include <algorithm>
#include <functional>

namespace pwnn::test {

/// Halves boxes across their longest side while `splits` says so. `fill` gives each leaf its cells.
inline void grow(PatchTree& tree, const std::vector<Interval>& box,
                 const std::function<bool(const std::vector<Interval>&)>& splits,
                 const std::function<std::vector<PatchCell>(const std::vector<Interval>&)>& fill) {
  const std::size_t index = tree.nodes.size();
  PatchTree::Node node{.first_cell = static_cast<int>(tree.cells.size())};
  tree.nodes.emplace_back();
  if (splits(box)) {
    node.axis = static_cast<int>(std::ranges::max_element(box, {}, &Interval::length) - box.begin());
    node.position = box[node.axis].middle();
    for (const bool is_above : {false, true}) {
      std::vector<Interval> half = box;
      (is_above ? half[node.axis].low : half[node.axis].high) = node.position;
      (is_above ? node.above : node.below) = static_cast<int>(tree.nodes.size());
      grow(tree, half, splits, fill);
    }
  } else {
    std::ranges::move(fill(box), std::back_inserter(tree.cells));
  }
  node.cells = static_cast<int>(tree.cells.size()) - node.first_cell;
  tree.nodes[index] = node;
}

} // namespace pwnn::test
