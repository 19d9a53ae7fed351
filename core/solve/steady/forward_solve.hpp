#pragma once

#include "solve/steady/steady_driver.hpp"

namespace pwnn {

/// A steady problem as a function of its scalars, for whatever solves it many times: fits, surrogates and optimisation.
/// Each solve starts from the last one's patches and solution, and leaves its factors for adjoints.
class ForwardSolve {
public:
  /// The inferred scalars of the input's problem are the parameters. It has no measurements and no inferred field, and
  /// its settings are those of a plan for the steady driver. Each solve gets the input's budget.
  explicit ForwardSolve(DriverInput input) : input_(std::move(input)) {}

  /// One value for each scalar. Throws Divergence if the loss is not finite.
  Verdict solve(std::span<const double> values);

  /// These speak of the last solve.
  [[nodiscard]] const PatchState& state() const { return driver_->state(); }
  [[nodiscard]] long steps() const { return driver_->steps(); }
  /// For the gradient of a number by the patches' parameters: λ, such that a change r of the rows changes it by -λ·r.
  [[nodiscard]] std::vector<double> adjoint(std::span<const double> gradient);
  /// The derivative of each quantity by each scalar, at one adjoint for each quantity: [quantity][scalar].
  /// Throws Unsupported for a method that minimises an energy, and where a scalar moves an interface.
  [[nodiscard]] Points slopes();

private:
  DriverInput input_; ///< With the last values as the scalars' guesses.
  std::unique_ptr<SteadyDriver> driver_;
};

} // namespace pwnn
