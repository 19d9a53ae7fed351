#pragma once

#include "pwnn/block.hpp"
#include "pwnn/network.hpp"
#include "space/engine/feature_table.hpp"

#include <map>

namespace pwnn {

/// The integrands of a node set, compiled for patches, with their slopes by each trainable leaf.
struct CellProgram {
  struct Slope {
    std::size_t integrand = 0;
    Expr leaf; ///< An output's derivative, or a raw weight.
  };
  Vector sources;            ///< Keeps the addresses that it is known by.
  Tape values;               ///< One output for each integrand.
  Tape with_slopes;          ///< Then one for each slope.
  std::vector<Slope> slopes; ///< Those by the same derivative lie together.
  std::array<int, 3> orders = {};
};

/// Compiles each distinct list of integrands once. It serves all ansatzes with the same fields and scalars.
class CellPrograms {
public:
  /// Not thread-safe. The result lives as long as this does.
  const CellProgram& find(const NodeSet& set, const Ansatz& ansatz);

private:
  std::map<std::vector<const Node*>, std::unique_ptr<CellProgram>> known_;
};

/// Groups of a block at one node set, in the cell whose network that reads.
struct CellPiece {
  const Block* block = nullptr;
  std::size_t set = 0;
  const CellProgram* program = nullptr;
  std::span<const std::size_t> groups;
  std::size_t first_row = 0; ///< Among the cell's rows.
};

/// Evaluates pieces in one cell. Each thread has its own.
class CellSweep {
public:
  /// `own` are the cell's parameters, and `weights` the raw scalars.
  void enter(const PatchCell& cell, int axes, std::span<const double> own, std::span<const double> weights);

  /// Adds to the cell's rows, `again` for the piece of the last call and other parameters, and to their Jacobian
  /// [row][own, then weights] unless that is null.
  void add_rows(const CellPiece& piece, double* rows, double* jacobian, bool again = false);
  /// gradient[own, then weights] += Jᵀ·factors, with a factor for each of the cell's rows.
  void add_gradient(const CellPiece& piece, const double* factors, double* gradient);

private:
  void tabulate(const CellPiece& piece);
  void run(const CellPiece& piece, const Tape& tape, std::size_t outputs);
  void add_jacobian(const CellPiece& piece, double* jacobian);
  [[nodiscard]] const double* result(std::size_t output) const { return &results_[output * count_]; }

  ProductKernels<double> kernels_ = product_kernels<double>();
  const PatchCell* cell_ = nullptr;
  int axes_ = 0;
  std::size_t features_ = 0;
  std::span<const double> own_;
  std::span<const double> weights_;
  FeatureTable table_;
  std::size_t count_ = 0; // of the nodes
  std::vector<double> columns_;
  std::vector<double> inputs_;
  std::vector<double> results_;
  std::vector<double> scratch_;
  std::vector<double> matrix_;
  std::vector<const double*> input_places_;
  std::vector<double*> result_places_;
};

} // namespace pwnn
