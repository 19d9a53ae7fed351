#include "space/engine/patch_engine.hpp"

#include "space/engine/blocks.hpp"

#include <algorithm>
#include <deque>
#include <numeric>
#include <stdexcept>
#include <utility>

namespace pwnn {
namespace {

/// The features of this many nodes stay in the second-level cache.
constexpr std::size_t nodes_per_piece = 192;

void join_run(std::size_t first, std::size_t end, std::vector<TreeMatrix::Join>& joins) {
  for (std::size_t next = first + 1; next < end; ++next) {
    joins.push_back({first, next, next + 1});
  }
}

void join_subtree(const PatchTree& tree, int index, std::vector<TreeMatrix::Join>& joins) {
  const PatchTree::Node& node = tree.nodes[index];
  const auto first = static_cast<std::size_t>(node.first_cell);
  if (node.axis < 0) {
    join_run(first, first + node.cells, joins);
    return;
  }
  join_subtree(tree, node.below, joins);
  join_subtree(tree, node.above, joins);
  if (const int below = tree.nodes[node.below].cells; below > 0 && below < node.cells) {
    joins.push_back({first, first + below, first + node.cells});
  }
}

/// values[group][width] += EᵀE·values
void emphasise(const Block& block, double* values, std::size_t width) {
  const ProductKernels<double> kernels = product_kernels<double>();
  const std::size_t groups = block.groups();
  const std::size_t modes = block.emphasis.size() / groups;
  std::vector<double> along(modes * width);
  kernels.product({modes, width, groups, block.emphasis.data(), groups, 1, values, width, along.data(), width});
  kernels.product({groups, width, modes, block.emphasis.data(), 1, groups, along.data(), width, values, width, true});
}

Points first_nodes(const Block& block) {
  const Points& nodes = block.points.front();
  Points first{nodes.columns};
  for (std::size_t group = 0; group < block.groups(); ++group) {
    const double* node = nodes[group * block.form->sets.front().nodes];
    first.values.insert(first.values.end(), node, node + nodes.columns);
  }
  return first;
}

} // namespace

/// The blocks, sorted by cell.
struct PatchEngine::Work {
  TreeMatrix matrix;
  std::vector<std::vector<CellPiece>> pieces;
  std::deque<std::vector<std::size_t>> group_lists;

  /// For the cell's rows, each of `width` values.
  void emphasise_in(std::size_t cell, double* values, std::size_t width) const {
    for (const CellPiece& piece : pieces[cell]) {
      if (!piece.block->emphasis.empty() && piece.set == 0 && piece.groups.front() == 0) {
        emphasise(*piece.block, values + piece.first_row * width, piece.block->form->rows * width);
      }
    }
  }

  void add(std::size_t cell, const Block& block, std::size_t first_row, std::span<const std::size_t> groups,
           std::span<const std::size_t> sets, std::span<const CellProgram* const> programs) {
    std::vector<std::size_t>& rows = matrix.leaves.at(cell).rows;
    const std::size_t width = block.form->rows;
    for (const std::size_t set : sets) {
      const std::size_t step = std::max<std::size_t>(nodes_per_piece / block.form->sets[set].nodes, 1);
      for (std::size_t first = 0; first < groups.size(); first += step) {
        pieces[cell].push_back({&block, set, programs[set],
                                groups.subspan(first, std::min(step, groups.size() - first)),
                                rows.size() + first * width});
      }
    }
    for (const std::size_t group : groups) {
      for (std::size_t row = 0; row < width; ++row) {
        rows.push_back(first_row + group * width + row);
      }
    }
  }
};

PatchEngine::PatchEngine(Ansatz ansatz, std::shared_ptr<Resources> resources, std::vector<bool> is_cut)
    : ansatz_(std::move(ansatz)), resources_(std::move(resources)), offsets_{0}, is_cut_(std::move(is_cut)) {
  is_cut_.resize(ansatz_.patches->cells.size());
  for (const PatchCell& cell : ansatz_.patches->cells) {
    offsets_.push_back(offsets_.back() + cell.features() * ansatz_.patches->outputs);
  }
  // Cells that follow one another make whole subtrees. A cell's work and memory grow about as the square of its size.
  std::vector<double> loads{0};
  for (const PatchCell& cell : ansatz_.patches->cells) {
    loads.push_back(loads.back() + static_cast<double>(cell.features() * cell.features()));
  }
  for (std::size_t cell = 0; cell + 1 < loads.size(); ++cell) {
    owners_.push_back(static_cast<std::size_t>((loads[cell] + loads[cell + 1]) / 2 / loads.back() *
                                               static_cast<double>(team().size)));
  }
}

std::vector<char> PatchEngine::spare() const {
  const std::vector<int> all = degrees();
  std::vector<char> marks(all.size());
  for (std::size_t cell = 0; cell < owners_.size(); ++cell) {
    for (std::size_t j = offsets_[cell]; j < offsets_[cell + 1]; ++j) {
      marks[j] = all[j] > ansatz_.patches->cells[cell].degree - degree_gap ? 1 : 0;
    }
  }
  return marks;
}

std::vector<int> PatchEngine::degrees() const {
  std::vector<int> all;
  for (const PatchCell& cell : ansatz_.patches->cells) {
    const std::vector<std::array<int, 3>> indices = feature_indices(cell);
    for (int output = 0; output < ansatz_.patches->outputs; ++output) {
      std::ranges::transform(indices, std::back_inserter(all), [](const auto& i) { return i[0] + i[1] + i[2]; });
    }
  }
  all.resize(all.size() + ansatz_.weights);
  return all;
}

PatchEngine::Work PatchEngine::distribute(const Blocks& blocks) {
  const PatchTree& tree = *ansatz_.patches;
  Work work{{0, static_cast<std::size_t>(ansatz_.weights)}, std::vector<std::vector<CellPiece>>(tree.cells.size())};
  for (std::size_t cell = 0; cell < tree.cells.size(); ++cell) {
    work.matrix.leaves.push_back(
        {offsets_[cell], offsets_[cell + 1] - offsets_[cell], {}, {}, owners_[cell], is_cut_[cell]});
  }
  work.matrix.team = team();
  std::vector<std::size_t>& all_groups = work.group_lists.emplace_back();
  for (const Block& block : blocks) {
    all_groups.resize(std::max(all_groups.size(), block.groups()));
  }
  std::iota(all_groups.begin(), all_groups.end(), 0);
  for (const Block& block : blocks) {
    check_block(block);
    const std::size_t first_row = std::exchange(work.matrix.rows, work.matrix.rows + block.rows());
    if (block.groups() == 0 || block.form->sets.empty()) {
      continue;
    }
    std::vector<const CellProgram*> programs;
    std::map<int, std::vector<std::size_t>> sets; // by cell
    for (const NodeSet& set : block.form->sets) {
      sets[block.cells.empty() ? 0 : block.cells.at(programs.size())].push_back(programs.size());
      programs.push_back(&resources_->programs.find(set, ansatz_));
    }
    if (!block.emphasis.empty() &&
        (block.cells.empty() || sets.size() > 1 || block.emphasis.size() % block.groups() != 0)) {
      throw std::invalid_argument("block '" + block.form->name + "' has an emphasis that does not fit it");
    }
    if (!block.cells.empty()) {
      for (const auto& [cell, own] : sets) {
        work.add(cell, block, first_row, std::span(all_groups).first(block.groups()), own, programs);
      }
      continue;
    }
    std::map<int, std::vector<std::size_t>> groups;
    const std::vector<int> cells = tree.locate(first_nodes(block));
    for (std::size_t group = 0; group < cells.size(); ++group) {
      groups[cells[group]].push_back(group);
    }
    for (auto& [cell, own] : groups) {
      work.add(cell, block, first_row, work.group_lists.emplace_back(std::move(own)), sets[0], programs);
    }
  }
  return work;
}

CellSweep& PatchEngine::sweep_in(std::size_t cell, std::span<const double> parameters) const {
  thread_local CellSweep sweep;
  sweep.enter(ansatz_.patches->cells[cell], ansatz_.frame.axes(),
              parameters.subspan(offsets_[cell], offsets_[cell + 1] - offsets_[cell]),
              parameters.subspan(offsets_.back()));
  return sweep;
}

void PatchEngine::residuals(const Blocks& blocks, std::span<const double> parameters, std::span<double> rows) {
  check_size(parameters, offsets_.back() + ansatz_.weights, "the parameters");
  std::ranges::fill(rows, 0.0);
  add_residuals(distribute(blocks), parameters, rows);
}

std::vector<double> PatchEngine::pull_back(const Blocks& blocks, std::span<const double> parameters,
                                           std::span<const double> factors) {
  const Work work = distribute(blocks);
  check_size(parameters, offsets_.back() + ansatz_.weights, "the parameters");
  check_size(factors, work.matrix.rows, "the factors");
  return work.matrix.by_column(pool(), [&](std::size_t cell, std::span<double> sums) {
    const std::vector<std::size_t>& rows = work.matrix.leaves[cell].rows;
    std::vector<double> own(rows.size());
    std::ranges::transform(rows, own.begin(), [&](std::size_t row) { return factors[row]; });
    work.emphasise_in(cell, own.data(), 1);
    CellSweep& sweep = sweep_in(cell, parameters);
    for (const CellPiece& piece : work.pieces[cell]) {
      sweep.add_gradient(piece, own.data(), sums.data());
    }
  });
}

double PatchEngine::gradient(const Blocks& blocks, std::span<const double> parameters, std::span<double> gradient) {
  if (std::ranges::any_of(blocks, drops_groups)) {
    throw std::invalid_argument("patches take all groups of a block");
  }
  check_size(gradient, parameters.size(), "the gradient");
  std::vector<double> factors(count_rows(blocks));
  residuals(blocks, parameters, factors);
  double loss = 0;
  double* row = factors.data();
  for (const Block& block : blocks) {
    const bool squared = block.form->reduction == Form::Reduction::Squared;
    const double linear = block.form->reduction == Form::Reduction::Summed ? 1 : 0;
    for (const double* end = row + block.rows(); row < end; ++row) {
      loss += *row * (squared ? *row : linear);
      *row = squared ? 2 * *row : linear;
    }
  }
  std::ranges::copy(pull_back(blocks, parameters, factors), gradient.begin());
  return loss;
}

std::vector<double> PatchEngine::rows_in(const Block& block, std::span<const double> parameters) {
  std::vector<std::size_t> groups(block.groups());
  std::iota(groups.begin(), groups.end(), 0);
  std::vector<double> rows(block.rows());
  for (std::size_t set = 0; set < block.form->sets.size(); ++set) {
    const CellProgram& program = resources_->programs.find(block.form->sets[set], ansatz_);
    sweep_in(block.cells.at(set), parameters).add_rows({&block, set, &program, groups}, rows.data(), nullptr);
  }
  return rows;
}

std::shared_ptr<const PatchEngine::Work> PatchEngine::prepare(const Blocks& blocks) {
  return std::make_shared<Work>(distribute(blocks));
}

void PatchEngine::add_residuals(const Work& work, std::span<const double> parameters, std::span<double> rows) const {
  const std::size_t size = offsets_.back() + ansatz_.weights;
  const std::size_t count = parameters.size() / size;
  check_size(rows, count * work.matrix.rows, "the rows");
  std::vector<std::vector<double>> parts(work.pieces.size());
  for_own_cells([&](std::size_t cell) {
    const std::size_t height = work.matrix.leaves[cell].rows.size();
    parts[cell].resize(count * height);
    for (const CellPiece& piece : work.pieces[cell]) {
      for (std::size_t k = 0; k < count; ++k) {
        sweep_in(cell, parameters.subspan(k * size, size)).add_rows(piece, &parts[cell][k * height], nullptr, k > 0);
      }
    }
    for (std::size_t k = 0; k < count; ++k) {
      work.emphasise_in(cell, parts[cell].data() + k * height, 1);
    }
  });
  work.matrix.add_parts(parts, rows);
}

TreeMatrix PatchEngine::jacobian(const Blocks& blocks, std::span<const double> parameters, std::span<double> rows) {
  Work work = distribute(blocks);
  check_size(parameters, offsets_.back() + ansatz_.weights, "the parameters");
  check_size(rows, work.matrix.rows, "the rows");
  std::vector<std::vector<double>> parts(work.pieces.size());
  for_own_cells([&](std::size_t cell) {
    TreeMatrix::Leaf& leaf = work.matrix.leaves[cell];
    parts[cell].resize(leaf.rows.size());
    leaf.values.resize(leaf.rows.size() * (leaf.columns + ansatz_.weights));
    CellSweep& sweep = sweep_in(cell, parameters);
    for (const CellPiece& piece : work.pieces[cell]) {
      sweep.add_rows(piece, parts[cell].data(), leaf.values.data());
    }
    work.emphasise_in(cell, parts[cell].data(), 1);
    work.emphasise_in(cell, leaf.values.data(), leaf.columns + ansatz_.weights);
  });
  std::ranges::fill(rows, 0.0);
  work.matrix.add_parts(parts, rows);
  join_subtree(*ansatz_.patches, 0, work.matrix.joins);
  return std::move(work.matrix);
}

TreeMatrix PatchEngine::pattern(const Blocks& blocks) {
  TreeMatrix matrix = distribute(blocks).matrix;
  join_subtree(*ansatz_.patches, 0, matrix.joins);
  return matrix;
}

TreeLinearisation& PatchEngine::linearise(const Blocks& blocks, std::span<const double> parameters,
                                          std::span<double> rows, Linearisation::Gram /*gram*/) {
  linearisation_.reset();
  linearisation_ = std::make_unique<TreeLinearisation>(jacobian(blocks, parameters, rows), degrees(), pool(), spare(),
                                                       resources_->way);
  return *linearisation_;
}

} // namespace pwnn
