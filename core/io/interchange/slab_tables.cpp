#include "io/interchange/slab_tables.hpp"

#include "pwnn/error.hpp"

#include <algorithm>

namespace pwnn::interchange {
namespace {

/// About what `PatchTables` takes for a cell in three dimensions, with its two nodes.
constexpr std::size_t numbers_per_cell = 36;

void plant(const PatchTree& tree, PatchTree& forest) {
  if (forest.cells.empty()) {
    forest.switches = tree.switches;
    forest.outputs = tree.outputs;
  } else if (tree.outputs != forest.outputs) {
    throw InputError("the model is corrupted: its slabs of time differ in their outputs");
  }
  const auto root = static_cast<int>(forest.nodes.size());
  for (PatchTree::Node node : tree.nodes) {
    node.below += root;
    node.above += root;
    node.first_cell += static_cast<int>(forest.cells.size());
    forest.nodes.push_back(node);
  }
  forest.cells.insert(forest.cells.end(), tree.cells.begin(), tree.cells.end());
}

} // namespace

std::optional<SlabTables> SlabTables::gather(const Slabs& slabs, std::size_t most_bytes) {
  SlabTables tables;
  std::vector<double>& coefficients = tables.coefficients.values;
  std::shared_ptr<const PatchTree> tree;
  std::size_t root = 0;
  std::size_t first_parameter = 0;
  std::size_t parameters = 0;
  for (std::size_t index = 0; index < slabs.size(); ++index) {
    const Slab slab = slabs.load(index);
    if (slab.tree != tree) {
      tree = slab.tree;
      root = tables.forest.nodes.size();
      first_parameter += parameters;
      parameters = tree->parameter_count();
      plant(*tree, tables.forest);
    }
    const std::size_t terms = slab.coefficients.size() / std::max<std::size_t>(parameters, 1);
    tables.terms = std::max(tables.terms, terms);
    tables.slabs.values.insert(tables.slabs.values.end(),
                               {slab.time.high, slab.time.low, 2 / slab.time.length(), static_cast<double>(root),
                                static_cast<double>(coefficients.size()) - static_cast<double>(first_parameter),
                                static_cast<double>(parameters), static_cast<double>(terms)});
    const std::size_t numbers = coefficients.size() + slab.coefficients.size() + tables.slabs.values.size() +
                                numbers_per_cell * tables.forest.cells.size();
    if (numbers * sizeof(double) > most_bytes) {
      return std::nullopt;
    }
    coefficients.insert(coefficients.end(), slab.coefficients.begin(), slab.coefficients.end());
  }
  tables.slabs.shape = {slabs.size(), 7};
  tables.coefficients.shape = {coefficients.size()};
  return tables;
}

} // namespace pwnn::interchange
