#pragma once

#include "space/engine/evaluation_plan.hpp"
#include "torch/tensor_network.hpp"
#include "torch/tensor_program.hpp"

#include <functional>
#include <memory>

namespace pwnn::libtorch {

using Networks = std::vector<std::unique_ptr<TensorNetwork>>;

/// What a forward pass over some groups leaves for the reverse sweeps.
struct ForwardPass {
  Index groups = 0;
  Tensor outputs; ///< The plan's network leaves × points, in the autograd graph. Undefined if there are none.
  Tensor values;  ///< The integrands, then their sensitivities: each groups × nodes.
  std::vector<AffineRecord> records;
};

/// One node set on the device. Autograd sweeps the networks. The plan's symbolic sensitivities seed it, since
/// autograd would carry a NaN out of the unused branch of a `where`.
class CompiledSet {
public:
  CompiledSet(const Ansatz& ansatz, const NodeSet& set, const Networks& networks, const Placement& placement);

  /// Whether `add_jacobian` applies.
  [[nodiscard]] bool has_layers() const;

  /// About how many numbers one group has in the largest tensors.
  [[nodiscard]] Index group_size(bool for_jacobian) const;

  /// Adds to `rows` (groups × rows, unweighted). With autograd on, the pass can be swept in reverse.
  [[nodiscard]] ForwardPass forward(const Tensor& points, const Tensor& parameters, const Tensor& rows) const;

  /// gradient += Σ row_seeds · ∂rows/∂parameters, with `row_seeds` groups × rows.
  void add_gradient(const ForwardPass& pass, const Tensor& row_seeds, const Tensor& gradient) const;

  /// Adds to `jacobian` (groups × rows × parameters). Points are independent, so one reverse sweep gives the adjoint Z̄
  /// of a layer at every point, and a group's ∂row/∂W = Σ Z̄ᵀ·input over its nodes and channels is a batched product.
  void add_jacobian(const ForwardPass& pass, const Tensor& group_weights, const Tensor& jacobian) const;

private:
  struct Part {
    const TensorNetwork* network;
    TensorProgram features;
    Tensor terms;
    Tensor leaves; ///< Their places among the output jets' channels × units.
  };

  /// An integrand's place in the rows.
  struct Rule {
    Index first_row;
    Tensor weights; ///< Rows × nodes.
    [[nodiscard]] Tensor rows_of(const Tensor& all) const { return all.narrow(1, first_row, weights.size(0)); }
  };

  /// One reverse sweep for the Jacobian: all the integrands of a single row, or one integrand of several rows.
  struct Sweep {
    std::vector<std::size_t> rules;
    Tensor spread; ///< In the second case, its weights.
  };

  static Vector with_sensitivities(const EvaluationPlan& plan);

  void add_rule(const Integrand& integrand);

  void for_each_weight(const std::function<void(Index leaf, Index place)>& visit) const;

  /// Σ factor · ∂integrand/∂leaf, as leaves × groups × nodes. An undefined factor is zero.
  [[nodiscard]] Tensor leaf_seeds(const ForwardPass& pass, const Tensors& factors) const;

  /// The adjoints of `targets`: undefined, or none at all, where the pass does not depend on them.
  static Tensors reverse(const ForwardPass& pass, const Tensor& seeds, const Tensors& targets);

  EvaluationPlan plan_;
  Placement placement_;
  int axes_;
  Index nodes_;
  TensorProgram values_;
  TensorProgram values_and_sensitivities_;
  std::vector<Part> parts_; ///< As in `EvaluationPlan::networks`.
  std::vector<Rule> rules_; ///< As the integrands.
  std::vector<Sweep> sweeps_;
};

} // namespace pwnn::libtorch
