// A trial space written as a LibTorch module. Use it with `[network] type = "gated"` and `--engine torch`.

#include <pwnn/plugin.hpp>
#include <pwnn/torch_trial_space.hpp>

#include <torch/nn/modules/linear.h>

namespace {

/// out(tanh(Ax + a) · sigmoid(Bx + b)): a product of two layers, which `pwnn::Layer` cannot express.
struct GatedModule : torch::nn::Module {
  GatedModule(int inputs, int width, int outputs)
      : value(register_module("value", torch::nn::Linear(inputs, width))),
        gate(register_module("gate", torch::nn::Linear(inputs, width))),
        out(register_module("out", torch::nn::Linear(width, outputs))) {}

  at::Tensor forward(const at::Tensor& x) { return out(value(x).tanh() * gate(x).sigmoid()); }

  torch::nn::Linear value, gate, out;
};

class Gated final : public pwnn::TorchTrialSpace {
public:
  explicit Gated(const pwnn::Options& options) : width_(options.integer("width")) {}

  [[nodiscard]] pwnn::TorchModule make(int inputs, int outputs) const override {
    return std::make_shared<GatedModule>(inputs, width_, outputs);
  }

private:
  int width_;
};

} // namespace

PWNN_PLUGIN(registry) {
  registry.add<Gated>("gated", "One gated hidden layer, as a LibTorch module",
                      {pwnn::Option::integer("width", "Hidden units").range(1, 4096).preset(16)});
}
