#include "io/interchange/patch_graph.hpp"

#include "space/network/slab_times.hpp"

#include <bit>
#include <cmath>
#include <numeric>

namespace pwnn::interchange {
namespace {

/// A table of the graph, from which single columns are looked up.
class Columns {
public:
  Columns(Graph& graph, const Tensor& table) {
    const std::size_t rows = table.shape[0];
    for (std::size_t column = 0; column < table.shape[1]; ++column) {
      Tensor own{{rows}};
      for (std::size_t row = 0; row < rows; ++row) {
        own.values.push_back(table.values[row * table.shape[1] + column]);
      }
      columns_.push_back(graph.table(std::move(own)));
    }
  }

  Value operator[](std::size_t column) const { return columns_.at(column); }
  Value operator()(Value rows, std::size_t column) const { return gather(columns_.at(column), rows); }

private:
  std::vector<Value> columns_;
};

std::vector<Value> legendre(Value s, std::size_t terms) {
  std::vector<Value> values = {s.graph->zeros() + 1, s};
  for (double n = 2; values.size() < terms; ++n) {
    values.push_back((2 * n - 1) / n * s * values.back() - (n - 1) / n * values[values.size() - 2]);
  }
  values.resize(terms);
  return values;
}

// The columns of `PatchTables::nodes`.
enum NodeColumn { CutAxis, Below, Above, FirstCell, Cells, Cut, CutPastEmpty };

/// N × M nodes, for N × M × axes points and N × M roots.
Value leaves_at(Value points, Value node, const Columns& nodes, NodeColumn cut, int depth) {
  for (int level = 0; level < depth; ++level) {
    const Value position = gather(call("GatherElements", {points, unsqueeze(nodes(node, CutAxis), 2)}, 2), 0, 2);
    node = where(position < nodes(node, cut), nodes(node, Below), nodes(node, Above));
  }
  return node;
}

/// Each point's cell: among those of the leaves that it touches, the one that it misses by least.
Value locate(const PatchTables& tables, Value root, const std::vector<Value>& switches) {
  Graph& graph = *root.graph;
  const Value x = call("Frozen", {graph.points()});
  const Columns nodes(graph, tables.nodes);
  const std::size_t corners = tables.nudges.shape[0];
  const Value roots = unsqueeze(root, 1) + graph.table({{corners}, std::vector<double>(corners)});
  const Value touched = leaves_at(unsqueeze(x, 1) + graph.table(tables.nudges), roots, nodes, Cut, tables.depth);
  const Value nearest = leaves_at(unsqueeze(x, 1), unsqueeze(root, 1), nodes, CutPastEmpty, tables.depth);
  const Value touches_none = equal(call("ReduceMin", {0 - nodes(touched, Cells)}, 1), 0);
  const Value counts = concat({nodes(touched, Cells), nodes(nearest, Cells) * real(touches_none)}, 1);
  const Value firsts = nodes(concat({touched, nearest}, 1), FirstCell);
  std::vector<Value> slots;
  slots.reserve(tables.crowd);
  for (int slot = 0; slot < tables.crowd; ++slot) {
    slots.push_back(where(counts > slot, firsts + slot, -1));
  }
  const Value is_vacant = concat(slots, 1) < 0;
  const Value cells = where(is_vacant, 0, concat(slots, 1));

  const Columns regions(graph, tables.regions);
  Value side = regions(cells, 1);
  Value gap = where(is_vacant, HUGE_VAL, 0);
  for (int axis = 0; axis < tables.dimension; ++axis) {
    const Value position = unsqueeze(gather(x, axis, 1), 1);
    side = side + regions(cells, 2 + 3 * axis) * position;
    const Value beyond = call("Abs", {position - regions(cells, 3 + 3 * axis)}) - regions(cells, 4 + 3 * axis);
    gap = where(beyond > gap, beyond, gap);
  }
  Value foreign = graph.number(0);
  for (std::size_t i = 0; i < switches.size(); ++i) {
    foreign = where(equal(regions(cells, 2 + 3 * tables.dimension + i), unsqueeze(switches[i], 1)), foreign, 1);
  }
  const Value rank =
      (2 * foreign + where(side > 0, 0, 1)) * static_cast<double>(tables.regions.shape[0]) + regions(cells, 0);
  const Value best = call("ArgMin", {where(gap > call("ReduceMin", {gap}, 1), HUGE_VAL, rank)}, 1);
  return gather(call("GatherElements", {cells, best}, 1), 0, 1);
}

/// By degree and feature at the highest degree: its place among the features of that degree, or -1.
Tensor places_by_degree(const Tensor& indices, std::size_t degrees) {
  Tensor places{{degrees, indices.shape[0]}};
  for (std::size_t degree = 0; degree < degrees; ++degree) {
    double next = 0;
    for (auto index = indices.values.begin(); index != indices.values.end(); index += 3) {
      places.values.push_back(std::accumulate(index, index + 3, 0.0) <= static_cast<double>(degree) ? next++ : -1);
    }
  }
  return places;
}

} // namespace

SlabChoice::SlabChoice(const SlabTables& tables, Value time) {
  enum SlabColumn { End, Start, Scale, Root, Offset, Parameters, Terms };
  Graph& graph = *time.graph;
  const Columns slabs(graph, tables.slabs);
  // Bisection for the number of slabs that end before the time, but for the last one.
  const std::size_t last = tables.slabs.shape[0] - 1;
  Value slab = graph.zeros();
  for (std::size_t stride = std::bit_floor(last); stride > 0; stride /= 2) {
    const Value tried = call("Min", {slab + static_cast<double>(stride), static_cast<double>(last)});
    slab = where(slabs(tried - 1, End) < time, tried, slab);
  }
  root = slabs(slab, Root);
  constexpr double reach = 1 + 2 * slab_overhang;
  const Value s = (time - slabs(slab, Start)) * slabs(slab, Scale) - 1;
  for (const Value polynomial : legendre(where(s > reach, reach, s), tables.terms)) {
    const auto k = static_cast<double>(terms.size());
    const Value has_term = real(slabs(slab, Terms) > k);
    terms.push_back({slabs(slab, Offset) + has_term * k * slabs(slab, Parameters), has_term * polynomial});
  }
}

PatchGraph::PatchGraph(const PatchTree& tree, const Frame& frame, Value root, const std::vector<Value>& switches) {
  Graph& graph = *root.graph;
  const PatchTables tables(tree, frame);
  const Value cell = locate(tables, root, switches);
  const Columns networks(graph, tables.networks);
  const Columns indices(graph, tables.indices);
  const Value places = gather(graph.table(places_by_degree(tables.indices, tables.series.shape[1])), networks(cell, 0));
  features_ = unsqueeze(where(places < 0, 0, 1), 2);
  const Value series = graph.table(tables.series);
  for (int axis = 0; axis < tables.dimension; ++axis) {
    const Value s = (gather(graph.points(), axis, 1) - networks(cell, 2 + 3 * axis)) * networks(cell, 3 + 3 * axis);
    const Value polynomials = unsqueeze(stack(legendre(s, tables.series.shape[2]), 1), 2);
    const Value psi = call("MatMul", {gather(series, networks(cell, 4 + 3 * axis)), polynomials});
    features_ = features_ * gather(psi, indices[axis], 1);
  }
  Tensor firsts{{tree.cells.size(), static_cast<std::size_t>(tree.outputs), 1}};
  double first = 0;
  for (const PatchCell& one : tree.cells) {
    for (int output = 0; output < tree.outputs; ++output, first += static_cast<double>(one.features())) {
      firsts.values.push_back(first);
    }
  }
  places_ = gather(graph.table(std::move(firsts)), cell) + unsqueeze(where(places < 0, 0, places), 1);
}

Value PatchGraph::outputs(Value coefficients, const std::vector<TimeTerm>& terms) const {
  Value sum = coefficients.graph->number(0);
  for (const TimeTerm& term : terms) {
    const Value own = gather(coefficients, places_ + unsqueeze(unsqueeze(term.start, 1), 2));
    sum = sum + gather(call("MatMul", {own, features_}), 0, 2) * unsqueeze(term.factor, 1);
  }
  return sum;
}

} // namespace pwnn::interchange
