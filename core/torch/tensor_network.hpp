#pragma once

#include "engine/plan.hpp"
#include "torch/activation.hpp"
#include "torch/tensors.hpp"

#include <ATen/ops/constant_pad_nd.h>
#include <ATen/ops/empty.h>

#include <algorithm>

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

/// A graph of layers, through which the jets move forward.
class LayerNetwork final : public TensorNetwork {
public:
  LayerNetwork(const Network& network, const Placement& placement) : layers_(network.layers) {
    const at::TensorOptions options = placement.doubles().dtype(placement.precision);
    std::vector<Index> widths = {count(network.inputs)};
    for (const Layer& layer : layers_) {
      const Index inputs = widths[layer.input];
      widths.push_back(layer.type == Layer::Type::Affine ? layer.width : inputs);
      if (layer.type == Layer::Type::Affine) {
        add_parameter(at::empty({layer.width, inputs}, options).requires_grad_());
        add_parameter(at::empty({layer.width}, options).requires_grad_());
      }
    }
    width_ = *std::max_element(widths.begin(), widths.end());
  }

  Tensor jets(const Tensor& inputs, const NetworkPlan& plan, const Tensor& terms,
              std::vector<AffineRecord>& records) const override {
    Tensors values = {inputs};
    auto parameter = parameters().begin();
    auto place = static_cast<Index>(plan.first_parameter);
    for (const Layer& layer : layers_) {
      const Tensor input = values[layer.input];
      if (layer.type == Layer::Type::Affine) {
        const Tensor& matrix = *parameter++;
        const Tensor& bias = *parameter++;
        // The bias reaches the value only.
        const Tensor bias_jet = at::constant_pad_nd(bias.unsqueeze(0), {0, 0, 0, input.size(1) - 1});
        values.push_back(input.matmul(matrix.t()).add_(bias_jet));
        records.push_back({input, values.back(), place});
        place += matrix.numel() + bias.numel();
      } else if (layer.type == Layer::Type::Sum) {
        values.push_back(input.add(values[layer.other]));
      } else {
        values.push_back(Activation::apply(input, terms, plan.order, layer));
      }
    }
    return values.back();
  }

  [[nodiscard]] bool has_layers() const override { return true; }
  [[nodiscard]] Index width() const override { return width_; }

private:
  std::vector<Layer> layers_;
  Index width_ = 0;
};

} // namespace pwnn::libtorch
