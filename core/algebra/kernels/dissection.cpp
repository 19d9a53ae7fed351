#include "algebra/kernels/dissection.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace pwnn {

/// Gives each leaf its parts of shared rows. Returns the node that removes each unknown.
std::vector<std::size_t> Dissection::link(const TreeMatrix& matrix) {
  std::vector<std::size_t> removers(columns, nodes.size() - 1);
  const auto common_ancestor = [&](std::size_t a, std::size_t b) {
    while (a != b) {
      (a < b ? a : b) = nodes[std::min(a, b)].parent;
    }
    return a;
  };
  std::vector<unsigned> counts(matrix.rows);
  for (const TreeMatrix::Leaf& leaf : matrix.leaves) {
    std::ranges::for_each(leaf.rows, [&](std::size_t row) { ++counts[row]; });
  }
  std::vector<std::pair<std::size_t, std::size_t>> last(matrix.rows, {none, 0}); // a leaf, and the part in it
  for (std::size_t index = 0; index < leaves; ++index) {
    const TreeMatrix::Leaf& own = matrix.leaves[index];
    std::fill_n(removers.data() + own.first_column, own.columns, index);
    for (std::size_t i = 0; i < own.rows.size(); ++i) {
      if (counts[own.rows[i]] == 1) {
        continue;
      }
      Part part{i, none, none, std::sqrt(counts[own.rows[i]])};
      if (const auto [leaf, place] = last[own.rows[i]]; leaf != none) {
        part.before = nodes[leaf].parts[place].after = removers.size();
        removers.push_back(common_ancestor(leaf, index));
      }
      last[own.rows[i]] = {index, nodes[index].parts.size()};
      nodes[index].parts.push_back(part);
    }
  }
  return removers;
}

void Dissection::weigh(std::size_t index, const TreeMatrix& matrix) {
  Node& node = nodes[index];
  const auto pivots = static_cast<double>(node.pivots);
  const auto width = static_cast<double>(node.unknowns.size());
  node.work = pivots * (width * (width - pivots) + pivots * pivots / 3);
  if (index < leaves) {
    node.owner = matrix.leaves[index].owner;
    node.work += static_cast<double>(matrix.leaves[index].rows.size()) * pivots * pivots;
    return;
  }
  const auto work_of = [&](std::size_t child) { return nodes[child].work; };
  node.owner = nodes[std::ranges::max(node.children, {}, work_of)].owner;
  std::ranges::for_each(node.children, [&](std::size_t child) { node.work += work_of(child); });
}

Dissection::Dissection(const TreeMatrix& matrix, std::span<const char> spare)
    : team(matrix.team), columns(matrix.columns()), leaves(matrix.leaves.size()), nodes(2 * leaves) {
  std::vector<std::size_t> runs(leaves); // the node of the run that starts at each leaf
  std::iota(runs.begin(), runs.end(), 0);
  for (std::size_t j = 0; j + 1 < leaves; ++j) {
    nodes[leaves + j].children = {runs[matrix.joins[j].first], runs[matrix.joins[j].middle]};
    runs[matrix.joins[j].first] = leaves + j;
  }
  nodes.back().children = {runs.front()};
  for (std::size_t index = 0; index < nodes.size(); ++index) {
    std::ranges::for_each(nodes[index].children, [&](std::size_t child) { nodes[child].parent = index; });
  }
  const std::vector<std::size_t> removers = link(matrix);
  unknowns = removers.size();

  // In every node the unknowns stand in the order of their removal. Remainders then stay triangular in the parent.
  const auto sooner = [&](std::size_t a, std::size_t b) {
    return std::pair(removers[a], a) < std::pair(removers[b], b);
  };
  const auto left_by = [&](std::size_t child) { return std::span(nodes[child].unknowns).subspan(nodes[child].pivots); };
  for (std::size_t index = 0; index < nodes.size(); ++index) {
    Node& node = nodes[index];
    std::vector<std::size_t>& own = node.unknowns;
    if (index < leaves) {
      own.resize(matrix.leaves[index].columns);
      std::iota(own.begin(), own.end(), matrix.leaves[index].first_column);
      node.pivots = own.size();
      const auto stays = [&](std::size_t j) { return spare.empty() || spare[j] == 0; };
      node.spare = own.end() - std::stable_partition(own.begin(), own.end(), stays);
      std::ranges::for_each(node.parts, [&](const Part& part) { own.insert(own.end(), {part.before, part.after}); });
      std::erase(own, none);
      const auto links = own.begin() + static_cast<long>(node.pivots);
      std::sort(links, own.end(), sooner);
      for (Part& part : node.parts) {
        for (std::size_t* end : {&part.before, &part.after}) {
          *end = *end == none ? none : std::lower_bound(links, own.end(), *end, sooner) - own.begin();
        }
      }
      for (std::size_t column = columns - matrix.common_columns; column < columns; ++column) {
        own.push_back(column);
      }
    } else {
      std::ranges::set_union(left_by(node.children.front()), left_by(node.children.back()), std::back_inserter(own),
                             sooner);
      node.pivots = std::ranges::count(own, index, [&](std::size_t unknown) { return removers[unknown]; });
    }
    for (const std::size_t child : node.children) {
      std::size_t place = 0;
      for (const std::size_t unknown : left_by(child)) {
        place = std::find(own.begin() + static_cast<long>(place), own.end(), unknown) - own.begin();
        nodes[child].places.push_back(place);
      }
    }
    weigh(index, matrix);
  }
}

std::vector<Dissection::Stage> Dissection::stages(std::size_t threads) const {
  constexpr double subtrees_per_thread = 6;
  const double most_work = nodes.back().work / (subtrees_per_thread * static_cast<double>(threads * team.size));
  std::vector<std::size_t> heights(nodes.size());
  for (std::size_t index = leaves; index < nodes.size(); ++index) {
    for (const std::size_t child : nodes[index].children) {
      if (nodes[index].work > most_work || heights[child] > 0 || nodes[child].owner != nodes[index].owner) {
        heights[index] = std::max(heights[index], heights[child] + 1);
      }
    }
  }
  std::vector<Stage> found(heights.back() + 1);
  for (std::size_t index = nodes.size(); index-- > 0;) {
    const Node& node = nodes[index];
    Stage& stage = found[heights[index]];
    if (node.parent != none && nodes[node.parent].owner != node.owner) {
      stage.handed.push_back(index);
    }
    if (node.owner == team.rank && (node.parent == none || heights[node.parent] > 0)) {
      stage.tasks.push_back({index});
    }
  }
  for (std::vector<std::size_t>& task : found.front().tasks) {
    // Depth first, so that few remainders wait at a time.
    for (std::vector<std::size_t> waiting = std::exchange(task, {}); !waiting.empty();) {
      const std::vector<std::size_t>& children = nodes[task.emplace_back(waiting.back())].children;
      waiting.pop_back();
      waiting.insert(waiting.end(), children.begin(), children.end());
    }
    std::ranges::reverse(task);
  }
  std::ranges::stable_sort(found.front().tasks, std::greater<>(),
                           [&](const auto& task) { return nodes[task.back()].work; });
  return found;
}

} // namespace pwnn
