#include "space/store/tree_format.hpp"

#include "base/limits.hpp"
#include "space/network/sine_layer.hpp"
#include "space/store/model_format.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <span>
#include <stdexcept>

namespace pwnn::model_format {
namespace {

constexpr std::size_t node_columns = 6;

void put_row(Archive& archive, const std::string& name, const std::vector<double>& row, std::size_t columns) {
  if (row.size() != columns) {
    throw std::invalid_argument("a patch's " + name + " do not fit its tree");
  }
  std::vector<double>& values = archive.arrays[name];
  values.insert(values.end(), row.begin(), row.end());
}

/// A stored array by rows, whose errors name the row.
class Rows {
public:
  Rows(const Archive& archive, std::string name, std::size_t rows, std::size_t columns)
      : name_(std::move(name)), values_(archive.array(name_)), columns_(columns) {
    require(values_.size() == rows * columns, name_,
            "must have " + std::to_string(rows) + " rows of " + std::to_string(columns));
  }

  void check(bool holds, std::size_t row, const char* fault) const {
    if (!holds) {
      require(false, name_, "has in row " + std::to_string(row) + " " + fault);
    }
  }

  [[nodiscard]] std::vector<double> finite(std::size_t row) const {
    const auto values = values_.subspan(row * columns_, columns_);
    check(std::ranges::all_of(values, [](double value) { return std::isfinite(value); }), row,
          "a number that is not finite");
    return {values.begin(), values.end()};
  }

  [[nodiscard]] int whole(std::size_t row, std::size_t column, int lowest, int highest, const char* fault) const {
    const double value = values_[row * columns_ + column];
    check(value >= lowest && value <= highest && value == std::floor(value), row, fault);
    return static_cast<int>(value);
  }

private:
  std::string name_;
  std::span<const double> values_;
  std::size_t columns_;
};

std::vector<PatchCell> read_cells(const Archive& archive, const std::string& start, std::size_t space,
                                  std::size_t switches) {
  const std::vector<double>& errors = archive.array(start + "errors");
  const std::size_t count = errors.size();
  require(count > 0 && count <= limits::parameters, start + "errors",
          "must have from 1 to " + std::to_string(limits::parameters) + " cells");
  const Rows boxes(archive, start + "boxes", count, 2 * space);
  const Rows degrees(archive, start + "degrees", count, 1);
  const Rows bands(archive, start + "bands", count, space);
  const Rows materials(archive, start + "materials", count, switches);
  const Rows sides(archive, start + "sides", count, space + 1);
  std::vector<PatchCell> cells(count);
  for (std::size_t i = 0; i < count; ++i) {
    PatchCell& cell = cells[i];
    const std::vector<double> ends = boxes.finite(i);
    cell.bands = bands.finite(i);
    for (std::size_t axis = 0; axis < space; ++axis) {
      const Interval side = cell.box.emplace_back(Interval{ends[2 * axis], ends[2 * axis + 1]});
      boxes.check(side.length() > 0 && std::isnormal(side.length()), i, "a side without a positive, finite length");
      bands.check(cell.bands[axis] >= 0 && cell.bands[axis] <= widest_band, i, "a band that is out of range");
    }
    cell.degree = degrees.whole(i, 0, 0, highest_patch_degree, "a degree that is out of range");
    cell.material = materials.finite(i);
    cell.side = sides.finite(i);
    if (std::ranges::all_of(cell.side, [](double factor) { return factor == 0; })) {
      cell.side.clear();
    }
    // The estimate of a run that failed need not be finite.
    require(!(errors[i] < 0), start + "errors", "has a negative entry");
    cell.error = errors[i];
  }
  return cells;
}

/// Each distinct one is stored once, and "bases" gives its number for each cell and axis, or -1 for the sines.
void put_bases(const PatchTree& tree, std::size_t axes, Archive& archive) {
  std::map<std::vector<double>, std::size_t> numbers;
  std::vector<double>& chosen = archive.arrays["bases"];
  archive.shapes["bases"] = {tree.cells.size(), axes};
  for (const PatchCell& cell : tree.cells) {
    chosen.insert(chosen.end(), cell.bases.empty() ? axes : 0, -1);
    for (const std::shared_ptr<const AxisBasis>& basis : cell.bases) {
      const auto [entry, is_new] = numbers.emplace(basis->series, numbers.size());
      chosen.push_back(static_cast<double>(entry->second));
      if (is_new) {
        archive.arrays[numbered("basis", entry->second)] = basis->series;
        archive.shapes[numbered("basis", entry->second)] = {static_cast<std::size_t>(basis->outputs),
                                                            static_cast<std::size_t>(basis->terms)};
      }
    }
  }
}

void read_bases(const Archive& archive, const std::string& start, std::size_t axes, std::vector<PatchCell>& cells) {
  const Rows chosen(archive, start + "bases", cells.size(), axes);
  std::map<std::pair<int, int>, std::shared_ptr<const AxisBasis>> known;
  for (std::size_t i = 0; i < cells.size() * axes; ++i) {
    const std::size_t row = i / axes;
    const int number = chosen.whole(row, i % axes, -1, static_cast<int>(archive.arrays.size()), "no basis");
    const int outputs = cells[row].degree + 1;
    chosen.check(cells[row].bases.size() == (number < 0 ? 0 : i % axes), row, "both sines and other bases");
    if (number < 0) {
      continue;
    }
    std::shared_ptr<const AxisBasis>& basis = known[{number, outputs}];
    if (!basis) {
      const std::string name = start + numbered("basis", number);
      const std::size_t size = archive.array(name).size();
      const std::size_t terms = size / outputs;
      require(terms > 0 && terms <= most_basis_terms && size % outputs == 0, name,
              "does not fit the degree of its cell");
      basis = std::make_shared<AxisBasis>(
          AxisBasis{outputs, static_cast<int>(terms), Rows(archive, name, 1, size).finite(0)});
    }
    cells[row].bases.push_back(basis);
  }
}

bool shares_out_its_cells(const PatchTree::Node& parent, const PatchTree::Node& below, const PatchTree::Node& above) {
  const auto starts_at = [](const PatchTree::Node& node, int cell) {
    return node.cells == 0 || node.first_cell == cell;
  };
  return below.cells + above.cells == parent.cells && starts_at(below, parent.first_cell) &&
         starts_at(above, parent.first_cell + below.cells);
}

void check_descent(const std::vector<PatchTree::Node>& nodes, const Rows& rows) {
  std::vector<int> depths(nodes.size()); // 0 until a parent claims the node
  depths[0] = 1;
  for (int i = 0; i < std::ssize(nodes); ++i) {
    const PatchTree::Node& node = nodes[i];
    rows.check(depths[i] > 0, i, "a node without a parent");
    rows.check(depths[i] <= deepest_tree, i, "a node that lies too deep");
    if (node.axis < 0) {
      continue;
    }
    for (const int child : {node.below, node.above}) {
      rows.check(child > i, i, "a child that does not follow its parent");
      rows.check(depths[child] == 0, i, "a child that has a parent already");
      depths[child] = depths[i] + 1;
    }
    rows.check(shares_out_its_cells(node, nodes[node.below], nodes[node.above]), i,
               "cells that its children do not share out");
  }
}

std::vector<PatchTree::Node> read_nodes(const Archive& archive, const std::string& name, int space, int cells) {
  const std::size_t count = archive.array(name).size() / node_columns;
  require(count > 0, name, "has no root");
  const Rows rows(archive, name, count, node_columns);
  const auto last = static_cast<int>(count) - 1;
  std::vector<PatchTree::Node> nodes(count);
  for (std::size_t i = 0; i < count; ++i) {
    PatchTree::Node& node = nodes[i];
    node.axis = rows.whole(i, 0, -1, space - 1, "an axis that the space lacks");
    node.position = rows.finite(i)[1];
    node.below = rows.whole(i, 2, 0, last, "a child that is no node");
    node.above = rows.whole(i, 3, 0, last, "a child that is no node");
    node.first_cell = rows.whole(i, 4, 0, cells, "cells that the tree lacks");
    node.cells = rows.whole(i, 5, 0, cells - node.first_cell, "cells that the tree lacks");
  }
  rows.check(nodes[0].cells == cells, 0, "a root that does not hold all cells");
  check_descent(nodes, rows);
  return nodes;
}

} // namespace

bool holds_bases(const PatchTree& tree) {
  return std::ranges::any_of(tree.cells, [](const PatchCell& cell) { return !cell.bases.empty(); });
}

Archive pack_tree(const PatchTree& tree, int space) {
  const auto axes = static_cast<std::size_t>(space);
  const std::size_t cells = tree.cells.size();
  Archive archive;
  archive.shapes = {{"nodes", {tree.nodes.size(), node_columns}},
                    {"boxes", {cells, axes, 2}},
                    {"bands", {cells, axes}},
                    {"materials", {cells, tree.switches.size()}},
                    {"sides", {cells, axes + 1}}};
  for (const PatchTree::Node& node : tree.nodes) {
    const std::vector<double> row = {1.0 * node.axis,  node.position,         1.0 * node.below,
                                     1.0 * node.above, 1.0 * node.first_cell, 1.0 * node.cells};
    put_row(archive, "nodes", row, node_columns);
  }
  for (const PatchCell& cell : tree.cells) {
    std::vector<double> ends;
    for (const Interval& side : cell.box) {
      ends.insert(ends.end(), {side.low, side.high});
    }
    put_row(archive, "boxes", ends, 2 * axes);
    put_row(archive, "bands", cell.bands, axes);
    put_row(archive, "materials", cell.material, tree.switches.size());
    put_row(archive, "sides", cell.side.empty() ? std::vector<double>(axes + 1) : cell.side, axes + 1);
    archive.arrays["degrees"].push_back(cell.degree);
    archive.arrays["errors"].push_back(cell.error);
  }
  if (holds_bases(tree)) {
    put_bases(tree, axes, archive);
  }
  return archive;
}

void unpack_tree(const Archive& archive, const std::string& start, int space, PatchTree& tree) {
  require(space <= most_patch_axes, "frame/space",
          "is too large for patches, which have up to " + std::to_string(most_patch_axes) + " dimensions");
  tree.cells = read_cells(archive, start, space, tree.switches.size());
  if (archive.arrays.contains(start + "bases")) {
    read_bases(archive, start, space, tree.cells);
  }
  tree.nodes = read_nodes(archive, start + "nodes", space, static_cast<int>(tree.cells.size()));
}

} // namespace pwnn::model_format
