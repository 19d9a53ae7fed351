#pragma once

#include "io/interchange/graph.hpp"
#include "io/interchange/patch_tables.hpp"
#include "io/interchange/slab_tables.hpp"

namespace pwnn::interchange {

/// A point's coefficients are a sum of such terms: those from `start` on, times `factor`. Each has N entries.
struct TimeTerm {
  Value start;
  Value factor;
};

/// What each point takes from the slab that serves it.
struct SlabChoice {
  SlabChoice(const SlabTables& tables, Value time);

  Value root; ///< Of the slab's tree, in the forest.
  std::vector<TimeTerm> terms;
};

/// Finds each point's cell as `PatchTree::locate` does, and evaluates that cell's features.
class PatchGraph {
public:
  /// `root` is each point's node to start from, and `switches` has the values of the tree's.
  PatchGraph(const PatchTree& tree, const Frame& frame, Value root, const std::vector<Value>& switches);

  /// N × the tree's outputs.
  [[nodiscard]] Value outputs(Value coefficients, const std::vector<TimeTerm>& terms) const;

private:
  Value features_; ///< N × features at the highest degree × 1. Zero for those that a cell lacks.
  Value places_;   ///< N × outputs × features: where their coefficients stand.
};

} // namespace pwnn::interchange
