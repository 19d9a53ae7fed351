#pragma once

#include "algebra/kernels/tree_factors.hpp"
#include "pwnn/engine.hpp"

#include <optional>

namespace pwnn {

/// The Jacobian on patches, with the tree solver. Each column is always damped a little, in proportion to its norm:
/// a cell that the boundary cuts has combinations of features that its rows hardly see.
class TreeLinearisation final : public Linearisation {
public:
  /// `degrees` holds the degree of each column's feature. `pool` outlives this.
  TreeLinearisation(TreeMatrix jacobian, std::span<const int> degrees, ThreadPool& pool,
                    std::span<const char> spare = {}, TreeFactors::Way way = TreeFactors::Way::Orthogonal);

  void multiply(std::span<const double> step, std::span<double> rows) override;
  [[nodiscard]] double squared_norm() override;
  bool factor(double damping, std::span<const double> prior) override;
  void solve(std::span<const double> rows, std::span<const double> extra, std::span<double> step) override;
  /// The same. It returns ‖J·step‖², at no further cost.
  double solve_with_gain(std::span<const double> rows, std::span<const double> extra, std::span<double> step);
  /// It takes a solve for each column.
  void inverse_diagonal(std::span<double> diagonal) override;

  [[nodiscard]] const TreeMatrix& jacobian() const { return jacobian_; }
  /// The root of the diagonal that is always added.
  [[nodiscard]] const std::vector<double>& least_damping() const { return least_damping_; }
  /// Usable after `factor`.
  [[nodiscard]] const TreeFactors& factors() const { return factors_; }
  /// Second factors, for the space without the spare columns. None if they are singular.
  [[nodiscard]] std::optional<TreeFactors> factors_without_spare() const {
    return factors_.without_spare(least_damping_, pool_);
  }

private:
  [[nodiscard]] const TreeMatrix& to_factor() const { return merged_ ? *merged_ : jacobian_; }

  TreeMatrix jacobian_;
  std::optional<TreeMatrix> merged_;
  ThreadPool& pool_;
  double squared_norm_ = 0;
  std::vector<double> least_damping_;
  std::vector<double> damping_; ///< The root of the whole diagonal in the factors.
  TreeFactors factors_;
  TreeFactors::Way way_;
};

} // namespace pwnn
