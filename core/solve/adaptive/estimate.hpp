#pragma once

#include "space/patches/field_norm.hpp"

namespace pwnn {

/// What the estimate says of one patch.
struct PatchEstimate {
  double share = 0; ///< Of the error that its residual causes, anywhere. The shares add up to 1.
  double decay = 0; ///< Its residual over the one at the lower degree: small where the solution is smooth.
  double error = 0; ///< The error that lies in it, wherever that comes from.
};

struct Estimate {
  double error = 0;              ///< Relative L2, of the worst field, or relative for the worst raw weight.
  double unsettled = 0;          ///< The part of it that further steps in this space would remove.
  double stiffness = 0;          ///< The least residual that a relative change of 1 in the fields causes.
  double equation_stiffness = 0; ///< The same with the raw weights held, and without the measurements.
  bool is_undetermined = false;  ///< That change is no true motion of the problem, but one that it leaves free.
  std::vector<PatchEstimate> patches = {};
  std::vector<double> goal_errors = {};
  double coarse_residual = 0;       ///< What the two highest degrees have removed of the equations' residual.
  double left = 1;                  ///< The error as a share of that without the two highest degrees.
  bool has_free_scalars = false;    ///< What is left free is a combination of the raw weights.
  std::vector<double> weakest = {}; ///< The change that has that stiffness.
  bool is_free =
      false; ///< Nothing but the solver's damping holds the weakest change. That is proof, and the rest a sign.
  std::vector<std::vector<double>> goal_shares = {}; ///< For each goal, as `PatchEstimate::share`.
  double stagnant = 0; ///< The part of the error that comes from residuals which do not fall with the degree.
};

/// A number whose error matters beside that of the fields.
struct Goal {
  double value = 0;
  std::vector<double> gradient;
  bool draws_refinement = true;
};

/// A solution with the factored system of its last step.
struct SolvedSystem {
  PatchSpace& space;
  std::span<const double> parameters;
  const FieldNorm& norm;
  const TreeLinearisation& system;
  std::span<const double> rows;  ///< Of that system, at the parameters.
  std::size_t data_rows = 0;     ///< The last ones, whose noise is no error.
  const Blocks* check = nullptr; ///< The same loss on other nodes, unless the system is that already.
  std::vector<Goal> goals = {};
  bool may_leak = false; ///< On a line, constraints or surplus conditions may be met by a false source.
  std::vector<double> scalar_slopes = {}; ///< As `relative_slopes` gives them. Empty if the raw weights are held.
  /// The system's `factors_without_spare`, for several solutions of one system. Else they are made.
  const std::optional<TreeFactors>* coarse = nullptr;
  std::span<const double> check_rows = {}; ///< At the parameters, if they are known already.
};

/// Solves once more without the two highest degrees of each patch. The change d is about the error of that coarser
/// solution. The adjoint of ‖d‖ tells how much each patch's residual adds to it, and so what is left of the error now.
Estimate estimate_error(const SolvedSystem& solved);

} // namespace pwnn
