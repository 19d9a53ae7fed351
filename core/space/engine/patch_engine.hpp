#pragma once

#include "space/engine/cell_sweep.hpp"
#include "space/engine/tree_linearisation.hpp"

namespace pwnn {

/// So many of each cell's highest degrees are spare: the estimate solves once more without them.
constexpr int degree_gap = 2;

/// Evaluates blocks on patches, cell by cell. Where a block names no cells, each group reads the network of the cell
/// that holds its first node. It knows no top-K.
class PatchEngine final : public Engine {
public:
  /// What engines for a series of trees can share.
  struct Resources {
    explicit Resources(int threads, Team members = {}, TreeFactors::Way factoring = TreeFactors::Way::Orthogonal)
        : pool(threads), team(members), way(factoring) {}
    ThreadPool pool;
    Team team; ///< Its members divide the cells among them. All must then make the same calls, apart from `rows_in`.
    TreeFactors::Way way;
    CellPrograms programs;
  };

  /// `is_cut` marks the cells whose rows lie in only a part of their boxes. It may be empty.
  PatchEngine(Ansatz ansatz, std::shared_ptr<Resources> resources, std::vector<bool> is_cut = {});

  void residuals(const Blocks& blocks, std::span<const double> parameters, std::span<double> rows) override;
  double gradient(const Blocks& blocks, std::span<const double> parameters, std::span<double> gradient) override;
  TreeLinearisation& linearise(const Blocks& blocks, std::span<const double> parameters, std::span<double> rows,
                               Linearisation::Gram gram = Linearisation::Gram::Parameters) override;

  /// Jᵀ·factors, with one factor for each row.
  [[nodiscard]] std::vector<double> pull_back(const Blocks& blocks, std::span<const double> parameters,
                                              std::span<const double> factors);
  /// The rows of a small block in one cell, at no cost for the other cells.
  [[nodiscard]] std::vector<double> rows_in(const Block& block, std::span<const double> parameters);
  /// Blocks, sorted by cell once for many evaluations.
  struct Work;
  /// The blocks outlive the result.
  [[nodiscard]] std::shared_ptr<const Work> prepare(const Blocks& blocks);
  /// Adds the rows for several vectors of parameters. They follow one another, and so do their rows.
  void add_residuals(const Work& work, std::span<const double> parameters, std::span<double> rows) const;
  /// The blocks' Jacobian, which the engine does not keep.
  [[nodiscard]] TreeMatrix jacobian(const Blocks& blocks, std::span<const double> parameters, std::span<double> rows);
  /// The shape of the blocks' Jacobian, without its values.
  [[nodiscard]] TreeMatrix pattern(const Blocks& blocks);
  /// The latest linearisation, or null.
  [[nodiscard]] TreeLinearisation* linearisation() const { return linearisation_.get(); }
  /// Gives its memory back.
  void drop_linearisation() { linearisation_.reset(); }

  [[nodiscard]] const Ansatz& ansatz() const { return ansatz_; }
  [[nodiscard]] ThreadPool& pool() const { return resources_->pool; }
  /// Where each cell's parameters begin, and after them the raw weights.
  [[nodiscard]] const std::vector<std::size_t>& offsets() const { return offsets_; }
  /// The degree of each parameter's feature. It is 0 for the raw weights.
  [[nodiscard]] std::vector<int> degrees() const;
  /// Marks the parameters of each cell's highest degrees.
  [[nodiscard]] std::vector<char> spare() const;
  /// Calls `visit` with each of this member's cells. The others' results then come from `team().sum`.
  template <class Visit> void for_own_cells(const Visit& visit) const {
    pool().run(owners_.size(), [&](std::size_t cell) {
      if (owners_[cell] == team().rank) {
        visit(cell);
      }
    });
  }
  [[nodiscard]] const Team& team() const { return resources_->team; }

private:
  [[nodiscard]] Work distribute(const Blocks& blocks);
  CellSweep& sweep_in(std::size_t cell, std::span<const double> parameters) const;

  Ansatz ansatz_;
  std::shared_ptr<Resources> resources_;
  std::vector<std::size_t> offsets_;
  std::vector<std::size_t> owners_;
  std::vector<bool> is_cut_;
  std::unique_ptr<TreeLinearisation> linearisation_;
};

} // namespace pwnn
