#pragma once

#include "solve/dense/validation.hpp"

namespace pwnn {

/// The check loss, linearised about the solution on fresh points. Valid until the training's next step.
class Tangent {
public:
  /// None if the network is too large, or its Gram matrix cannot be factored.
  static std::optional<Tangent> of(const Training& training, const Validation& validation, const Random& random);

  /// A Gauss-Newton step takes this from the parameters.
  [[nodiscard]] std::vector<double> step() const;
  /// How far that step would still move the solution.
  [[nodiscard]] double correction() const;
  /// The largest error that a residual of the present size could hide, by power iteration on ‖δu‖/‖δr‖.
  [[nodiscard]] double worst_case() const;

  /// With measurements: the covariance of the raw weights.
  [[nodiscard]] Points scalar_covariance() const;
  /// With measurements: the standard deviation of a function with this gradient.
  [[nodiscard]] double deviation(std::span<const double> gradient) const;
  /// With measurements: the relative spread of one field over draws from the linearised posterior.
  [[nodiscard]] double posterior_spread(int field) const;

private:
  Tangent(const Training& training, const Validation& validation, const Random& random, std::size_t row_budget);

  /// With this share of the loss as the damping.
  [[nodiscard]] bool factor(double share) const;
  [[nodiscard]] double weakest_move() const;
  [[nodiscard]] std::size_t unknowns() const { return training_.setup().problem.unknowns.size(); }
  [[nodiscard]] std::vector<double> solve(std::span<const double> rows, std::span<const double> extra) const;
  /// The fields after a move, to first order.
  [[nodiscard]] Points moved_by(const std::vector<double>& move) const;
  /// The gradient of Σ change · field/size² over the probes, for the change from the present fields to `moved`.
  [[nodiscard]] std::vector<double> pull_back(const Points& moved) const;

  const Training& training_;
  const Validation& validation_;
  Random random_;
  const std::vector<double>& parameters_;
  Points present_;
  std::vector<double> rows_;
  std::vector<double> prior_;
  double temperature_ = HUGE_VAL;
  Linearisation* system_ = nullptr;
};

} // namespace pwnn
