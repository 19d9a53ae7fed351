#include "model/geometry/formula_grid.hpp"

#include "model/geometry/box_tree.hpp"

#include <algorithm>
#include <cmath>

namespace pwnn {
namespace {

/// Each cell's formula shares all the leaves, so the cells must be few.
constexpr double most_cells = 256;
constexpr double cells_per_leaf = 4;

} // namespace

FormulaGrid::FormulaGrid(const Formula& formula) : bounds_(formula.bounds()) {
  const std::vector<SharedSolid>& leaves = formula.leaves();
  const auto axes = static_cast<double>(bounds_.size());
  const double across =
      std::floor(std::pow(std::min(cells_per_leaf * static_cast<double>(leaves.size()), most_cells), 1 / axes));
  cells_across_ = static_cast<std::size_t>(across);
  const BoxTree tree(leaves.size(), [&](std::size_t leaf) { return leaves[leaf]->bounds(); });
  const double margin = resolution(bounds_);
  for (std::size_t cell = 0; static_cast<double>(cell) < std::pow(across, axes); ++cell) {
    Bounds box = bounds_;
    for (std::size_t axis = box.size(), rest = cell; axis-- > 0; rest /= cells_across_) {
      const auto place = static_cast<double>(rest % cells_across_);
      const auto [low, high] = bounds_[axis];
      box[axis] = {std::lerp(low, high, place / across) - margin, std::lerp(low, high, (place + 1) / across) + margin};
    }
    cells_.push_back(formula.restricted(tree.overlapping(box)));
  }
}

bool FormulaGrid::holds(const double* x) const {
  std::size_t cell = 0;
  const auto across = static_cast<double>(cells_across_);
  for (std::size_t axis = 0; axis < bounds_.size(); ++axis) {
    const double place = (x[axis] - bounds_[axis].low) / bounds_[axis].length() * across;
    cell = cell * cells_across_ + (place >= 1 ? static_cast<std::size_t>(std::min(place, across - 1)) : 0);
  }
  const std::optional<Formula>& near = cells_[cell];
  return near && near->holds(x);
}

} // namespace pwnn
