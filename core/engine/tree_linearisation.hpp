#pragma once

#include "kernels/tree_factors.hpp"
#include "pwnn/engine.hpp"

#include <optional>

namespace pwnn {

/// The Jacobian on patches, with the tree solver. Each column is always damped a little, in proportion to its norm:
/// a cell that the boundary cuts has combinations of features that its rows hardly see.
class TreeLinearisation final : public Linearisation {
public:
  /// `degrees` holds the degree of each column's feature. `pool` outlives this.
  TreeLinearisation(TreeMatrix jacobian, std::span<const int> degrees, ThreadPool& pool);

  void multiply(std::span<const double> step, std::span<double> rows) override;
  [[nodiscard]] double squared_norm() override;
  bool factor(double damping, std::span<const double> prior) override;
  void solve(std::span<const double> rows, std::span<const double> extra, std::span<double> step) override;
  /// It takes a solve for each column.
  void inverse_diagonal(std::span<double> diagonal) override;

  [[nodiscard]] const TreeMatrix& jacobian() const { return jacobian_; }
  /// The root of the diagonal that is always added.
  [[nodiscard]] const std::vector<double>& least_damping() const { return least_damping_; }
  /// Null before `factor`.
  [[nodiscard]] const TreeFactors* factors() const { return factors_ ? &*factors_ : nullptr; }
  /// Second factors, for the space without the marked columns. None if they are singular.
  [[nodiscard]] std::optional<TreeFactors> factors_without(std::span<const char> dropped) const;

private:
  [[nodiscard]] const TreeMatrix& to_factor() const { return merged_ ? *merged_ : jacobian_; }

  TreeMatrix jacobian_;
  std::optional<TreeMatrix> merged_;
  ThreadPool& pool_;
  double squared_norm_ = 0;
  std::vector<double> least_damping_;
  std::optional<TreeFactors> factors_;
};

} // namespace pwnn
