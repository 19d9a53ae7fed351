#include "torch/layer_network.hpp"

#include "torch/activation.hpp"

#include <ATen/ops/constant_pad_nd.h>
#include <ATen/ops/empty.h>

#include <algorithm>

namespace pwnn::libtorch {
namespace {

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
        values.push_back(apply_activation(input, terms, plan.order, layer));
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

} // namespace

std::unique_ptr<TensorNetwork> make_layer_network(const Network& network, const Placement& placement) {
  return std::make_unique<LayerNetwork>(network, placement);
}

} // namespace pwnn::libtorch
