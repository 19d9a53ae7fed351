#pragma once

#include "space/engine/evaluation_plan.hpp"

namespace pwnn {

/// A node set and its plan, rewritten where possible so that one channel does the work of a whole gradient.
///
/// In a weak form Σᵢ wᵢ·c·∂ᵢu, with weights wᵢ by node, only the derivative along w matters. Channel 1 of that
/// network then holds Σᵢ wᵢ·∂ᵢ, and one integrand of weight 1 takes the place of the terms.
struct Projection {
  NodeSet source;
  EvaluationPlan plan;
  int network = -1; ///< In `plan.networks`, or -1 if nothing was rewritten.
  /// [i][node]. That network's features are still those of the value and of each ∂ᵢ.
  std::vector<std::vector<double>> directions = {};
};

Projection project(const Ansatz& ansatz, const NodeSet& set);

} // namespace pwnn
