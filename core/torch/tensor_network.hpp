#pragma once

#include "space/engine/evaluation_plan.hpp"
#include "torch/tensors.hpp"

namespace pwnn::libtorch {

/// An affine layer in one forward pass. Its rows of the Jacobian follow from `input` and the adjoint of `output`.
struct AffineRecord {
  Tensor input;
  Tensor output;
  Index first_parameter = 0;
};

/// A network whose parameters are leaves of the autograd graph. Threads may share one between calls of `load`.
class TensorNetwork {
public:
  virtual ~TensorNetwork() = default;

  /// From the inputs' jets to the outputs', both points × channels × units. `terms` is from `pack_terms`.
  virtual Tensor jets(const Tensor& inputs, const NetworkPlan& plan, const Tensor& terms,
                      std::vector<AffineRecord>& records) const = 0;
  /// Whether `jets` records layers that hold all the parameters.
  [[nodiscard]] virtual bool has_layers() const = 0;
  /// Of the widest layer, for sizing the work.
  [[nodiscard]] virtual Index width() const = 0;

  /// In the order of the parameter vector.
  [[nodiscard]] const Tensors& parameters() const { return parameters_; }

  void load(const Tensor& values) const {
    Index next = 0;
    for (const Tensor& parameter : parameters_) {
      parameter.detach().copy_(values.narrow(0, next, parameter.numel()).view(parameter.sizes()));
      next += parameter.numel();
    }
  }

protected:
  void add_parameter(const Tensor& parameter) { parameters_.push_back(parameter); }

private:
  Tensors parameters_;
};

} // namespace pwnn::libtorch
