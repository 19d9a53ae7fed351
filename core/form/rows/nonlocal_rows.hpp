#pragma once

#include "pwnn/quadrature.hpp"
#include "space/patches/patch_space.hpp"

namespace pwnn {

/// The rows that define the unknown of a nonlocal term: its value at a node, less the quadrature of its integral.
///
/// The line of an integral is cut at each patch that it passes. Where the kernel is singular or steep, at a limit or
/// at the node itself, the pieces shrink towards that place, and the last one takes the kernel's own power of distance.
class NonlocalRows {
public:
  /// All arguments outlive this.
  NonlocalRows(const NonlocalTerm& term, const Problem& problem, const PatchSpace& space);

  /// A block of one row, without a weight, for each node of a patch. Each piece gets `more` nodes than it needs.
  [[nodiscard]] Blocks at(int patch, const Points& nodes, int more);

private:
  /// [s][the place, then the kernel, then the limits]
  [[nodiscard]] Points along(const double* node, std::span<const double> variables);
  /// Values of s with their weights.
  [[nodiscard]] WeightedPoints rule_for(const double* node, const LineRule& gauss);
  /// The values of s at which the line enters or leaves a patch.
  [[nodiscard]] std::vector<double> crossings(const double* from, const double* to, Interval range) const;

  const NonlocalTerm& term_;
  const PatchSpace& space_;
  int dimension_;
  int highest_degree_ = 0;
  Tape tape_;
  std::array<Expr, 2> integrands_; ///< Within the domain and before it, with the node and s as columns.
};

} // namespace pwnn
