#pragma once

#include "engine/cell_sweep.hpp"
#include "engine/tree_linearisation.hpp"

namespace pwnn {

/// Evaluates blocks on patches, cell by cell. Where a block names no cells, each group reads the network of the cell
/// that holds its first node. It knows no top-K.
class PatchEngine final : public Engine {
public:
  /// What engines for a series of trees can share.
  struct Workshop {
    explicit Workshop(int threads) : pool(threads) {}
    ThreadPool pool;
    CellPrograms programs;
  };

  PatchEngine(Ansatz ansatz, std::shared_ptr<Workshop> workshop);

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
  [[nodiscard]] ThreadPool& pool() const { return workshop_->pool; }
  /// Where each cell's parameters begin, and after them the raw weights.
  [[nodiscard]] const std::vector<std::size_t>& offsets() const { return offsets_; }
  /// The degree of each parameter's feature. It is 0 for the raw weights.
  [[nodiscard]] std::vector<int> degrees() const;

private:
  [[nodiscard]] Work distribute(const Blocks& blocks);
  CellSweep& sweep_in(std::size_t cell, std::span<const double> parameters) const;

  Ansatz ansatz_;
  std::shared_ptr<Workshop> workshop_;
  std::vector<std::size_t> offsets_;
  std::unique_ptr<TreeLinearisation> linearisation_;
};

} // namespace pwnn
