#pragma once

#include "space/engine/patch_engine.hpp"

#include <functional>

namespace pwnn {

/// What keeps a step in bounds.
struct NewtonGuards {
  std::size_t raw_weights = 0; ///< The last parameters, on which the rows may depend in any way.
  double reach = 1;            ///< How far each of those may move.
  /// The size of a move. Where a step raises the loss, it still counts as progress if the next one is shorter.
  std::function<double(std::span<const double>)> size;
  bool is_linear = false; ///< The Jacobian then gives the rows after a move, far sooner than the blocks do.
  double needless = 0;    ///< A correction of this size is not worth taking.
};

/// How a step went.
struct NewtonStep {
  double loss = 0;   ///< Before it. If that is not finite, nothing else is set.
  double length = 0; ///< The share of the full step that was taken. 0 if none lowered the loss.
  /// What another step with the same factors would take off the parameters. Empty if they are singular.
  std::vector<double> left = {};
  /// The blocks that were linearised, at the new parameters.
  std::vector<double> rows = {};
  bool is_restrained = false; ///< A raw weight wanted to move further.
};

/// One undamped Gauss-Newton step with a line search, for spaces in which the fields are linear in the parameters.
/// It then corrects with the same factors while that pays: for the rounding of the solve, and for the curvature.
/// On an energy, the metric's rows stand for the Hessian. The engine keeps the factored system.
NewtonStep newton_step(PatchEngine& engine, const Blocks& blocks, std::vector<double>& parameters,
                       const NewtonGuards& guards);

} // namespace pwnn
