#include "io/interchange/region_graph.hpp"

#include <algorithm>
#include <cmath>

namespace pwnn::interchange {
namespace {

/// Bins × the most candidates of any. A short list is filled up with element 0, which does no harm as a candidate.
Tensor candidates_by_bin(const RegionTables& tables) {
  const std::vector<double>& firsts = tables.firsts.values;
  const std::size_t bins = firsts.size() - 1;
  const auto count = [&](std::size_t bin) { return static_cast<std::size_t>(firsts[bin + 1] - firsts[bin]); };
  std::size_t most = 1;
  for (std::size_t bin = 0; bin < bins; ++bin) {
    most = std::max(most, count(bin));
  }
  Tensor padded{{bins, most}, std::vector<double>(bins * most)};
  for (std::size_t bin = 0; bin < bins; ++bin) {
    std::copy_n(tables.candidates.values.begin() + std::lround(firsts[bin]), count(bin), &padded.values[bin * most]);
  }
  return padded;
}

/// Of up to 3 × 3, by expansion along the first row.
Value determinant(const std::vector<std::vector<Value>>& rows) {
  if (rows.size() == 1) {
    return rows[0][0];
  }
  Value sum = rows[0][0].graph->number(0);
  for (std::ptrdiff_t column = 0; column < std::ssize(rows); ++column) {
    std::vector minor(rows.begin() + 1, rows.end());
    for (std::vector<Value>& row : minor) {
      row.erase(row.begin() + column);
    }
    sum = call(column % 2 == 0 ? "Add" : "Sub", {sum, rows[0][column] * determinant(minor)});
  }
  return sum;
}

} // namespace

Value in_region(const RegionTables& tables, const std::vector<Value>& coordinates) {
  Graph& graph = *coordinates.front().graph;
  const std::size_t axes = coordinates.size();
  const std::vector<double>& grid = tables.grid.values;
  Value bin = graph.zeros();
  for (std::size_t axis = 0; axis < axes; ++axis) {
    const Value step = call("Floor", {(coordinates[axis] - grid[axis]) * grid[axes + axis]});
    bin = bin + where(step > 0, call("Min", {step, static_cast<double>(tables.side - 1)}), 0) * grid[2 * axes + axis];
  }
  const Value elements = gather(graph.table(candidates_by_bin(tables)), bin);
  const Value corners = graph.table(tables.corners);
  const auto corner = [&](std::size_t which, std::size_t axis) {
    return gather(gather(gather(corners, static_cast<double>(which), 1), static_cast<double>(axis), 1), elements);
  };
  std::vector<Value> offset;
  std::vector<std::vector<Value>> edges(axes);
  for (std::size_t axis = 0; axis < axes; ++axis) {
    const Value origin = corner(0, axis);
    offset.push_back(unsqueeze(call("Frozen", {coordinates[axis]}), 1) - origin);
    for (std::size_t edge = 0; edge < axes; ++edge) {
      edges[edge].push_back(corner(edge + 1, axis) - origin);
    }
  }
  // A point's depth in an element is the least of its barycentric coordinates, which Cramer's rule gives.
  const Value volume = determinant(edges);
  Value rest = graph.number(1);
  Value depth = rest;
  for (std::size_t edge = 0; edge < axes; ++edge) {
    std::vector<std::vector<Value>> replaced = edges;
    replaced[edge] = offset;
    const Value share = determinant(replaced) / volume;
    depth = call("Min", {depth, share});
    rest = rest - share;
  }
  const Value excess = 0 - call("Min", {depth, rest});
  const Value deepest = call("GatherElements", {elements, call("ArgMin", {excess}, 1)}, 1);
  const Value is_near = call("ReduceMin", {excess}, 1) < (tables.is_alone ? HUGE_VAL : 1e-9);
  return gather(gather(graph.table(tables.members), deepest) * real(is_near), 0, 1);
}

} // namespace pwnn::interchange
