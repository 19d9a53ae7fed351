#pragma once

#include "space/engine/patch_engine.hpp"

namespace pwnn {

/// Blocks on patches that are to be evaluated many times. Their terms that are linear with fixed coefficients become
/// matrices, and only the rest goes through the engine.
class SplitRows {
public:
  /// Remembers how each integrand splits. It serves all blocks of a run.
  using Memory = std::map<const Node*, std::array<Expr, 3>>;

  /// The engine outlives this. Its raw weights may change between evaluations, as its parameters do.
  SplitRows(PatchEngine& engine, const Blocks& blocks, Memory& memory);

  /// For several vectors of parameters that follow one another: [vector][row].
  [[nodiscard]] std::vector<double> rows(std::span<const double> parameters) const;
  /// The derivative of the rows by the outputs before `outputs`, where each later run of as many outputs moves along
  /// with the one before it, `rate` times as fast.
  [[nodiscard]] TreeMatrix jacobian(std::span<const double> parameters, int outputs, double rate) const;
  /// Whether the Jacobian is the same for all parameters.
  [[nodiscard]] bool is_linear() const { return is_linear_; }

private:
  /// The rows of a cell that one output enters.
  struct Strip {
    std::size_t output = 0;
    std::vector<std::size_t> rows; ///< Among the cell's.
    std::vector<double> values;    ///< [feature][row]
  };

  PatchEngine& engine_;
  TreeMatrix pattern_;
  std::vector<std::vector<Strip>> strips_; ///< For each cell.
  std::vector<double> constants_;
  Blocks rest_;
  std::vector<std::size_t> rest_rows_; ///< Where its rows belong.
  std::shared_ptr<const PatchEngine::Work> rest_work_;
  bool is_linear_ = true;
};

} // namespace pwnn
