#pragma once

#include "pwnn/block.hpp"
#include "pwnn/network.hpp"

#include <cstddef>
#include <vector>

namespace pwnn {

/// One term of Faà di Bruno's formula for h = σ(z):  coefficient · σ⁽ⁿ⁾(z[0]) · Π z[factor],  n = factors.size().
struct JetTerm {
  double coefficient = 1;
  std::vector<int> factors; ///< Channels, sorted, none of them 0.
};

/// A linear differential operator that moves through a network beside the value.
struct Channel {
  std::vector<Derivative> sum; ///< One derivative, or the second derivatives of a fused Laplacian.
  std::vector<JetTerm> terms;  ///< What an activation makes of it. The value has one term without factors.
};

/// What one network computes at a node.
struct NetworkPlan {
  int network = 0;                 ///< In `Ansatz::networks`.
  std::size_t first_parameter = 0; ///< Where its parameters start.
  int order = 0;                   ///< Of the highest derivative.
  std::vector<Channel> channels;   ///< By rising order, so the value is first. Closed under taking factors.
  Vector features;                 ///< [channel][input]: the inputs' jets, in coordinates.
};

/// A leaf of the integrands that depends on the parameters.
struct TrainableLeaf {
  Expr leaf;        ///< `Op::Output` or `Op::Weight`. One ∂ii stands for a whole fused Laplacian.
  int network = -1; ///< In `EvaluationPlan::networks`; -1 for a weight.
  int channel = 0;
  std::size_t index = 0; ///< The network's own output, or a weight's place in the parameter vector.
};

/// ∂ values[integrand] / ∂ leaves[leaf]
struct Sensitivity {
  int integrand = 0;
  int leaf = 0;
  Expr value;
};

/// A node set in terms of an ansatz's networks: all that an engine needs, and nothing about how it computes.
struct EvaluationPlan {
  std::vector<NetworkPlan> networks; ///< Only those that the integrands read.
  std::vector<TrainableLeaf> leaves;
  Vector values;                          ///< One per integrand, in `leaves`, coordinates and columns.
  std::vector<Sensitivity> sensitivities; ///< Those that are not zero, by integrand.

  /// The place of `leaf` in `leaves`, or -1.
  [[nodiscard]] int find(const Expr& leaf) const;
};

/// Throws InputError for a derivative past `limits::derivative_order`.
EvaluationPlan plan_evaluation(const Ansatz& ansatz, const NodeSet& set);

/// The subexpressions whose dependence on their leaves `sensitivity` does not show, such as conditions.
Vector opaque_parts(const Vector& values);

} // namespace pwnn
