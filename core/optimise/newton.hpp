#pragma once

#include "pwnn/engine.hpp"

namespace pwnn {

/// How a step went.
struct NewtonStep {
  double loss = 0;   ///< Before it. If that is not finite, nothing else is set.
  double length = 0; ///< The share of the full step that was taken. 0 if none lowered the loss.
  /// What another step with the same factors would take off the parameters. Empty if they are singular.
  std::vector<double> left = {};
  /// The blocks that were linearised, at the new parameters.
  std::vector<double> rows = {};
};

/// One undamped Gauss-Newton step with a line search, for spaces in which the fields are linear in the parameters.
/// It then corrects with the same factors while that pays: for the rounding of the solve, and for the curvature.
/// On an energy, the metric's rows stand for the Hessian. The engine keeps the factored system.
NewtonStep newton_step(Engine& engine, const Blocks& blocks, std::vector<double>& parameters);

} // namespace pwnn
