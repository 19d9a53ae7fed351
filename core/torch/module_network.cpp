#include "torch/module_network.hpp"

#include "pwnn/error.hpp"
#include "pwnn/torch_trial_space.hpp"

#include <ATen/core/grad_mode.h>
#include <ATen/ops/stack.h>
#include <ATen/ops/zeros.h>
#include <torch/csrc/autograd/autograd.h>

#include <map>
#include <string>

namespace pwnn::libtorch {
namespace {

class ModuleNetwork final : public TensorNetwork {
public:
  ModuleNetwork(const Network& network, int axes, const Placement& placement)
      : module_(make_module(network)), axes_(axes) {
    for (const Tensors* tensors : {&module_.parameters, &module_.buffers}) {
      for (const Tensor& tensor : *tensors) {
        const at::ScalarType type = tensor.is_floating_point() ? placement.precision : tensor.scalar_type();
        tensor.set_data(tensor.detach().to(placement.device, type));
      }
    }
    for (const Tensor& parameter : module_.parameters) {
      add_parameter(parameter);
    }
    check(network, placement);
  }

  /// The module sees its inputs' Taylor polynomial in a step δ, and is differentiated by δ at δ = 0. A fused Laplacian
  /// of the inputs is put on its first axis alone, which leaves the Laplacian of the outputs as it is.
  Tensor jets(const Tensor& inputs, const NetworkPlan& plan, const Tensor& /*terms*/,
              std::vector<AffineRecord>& /*records*/) const override {
    const at::AutoGradMode differentiable(plan.order > 0 || at::GradMode::is_enabled());
    const Tensor step = at::zeros({inputs.size(0), axes_}, inputs.options()).requires_grad_();
    Tensor polynomial = inputs.select(1, 0);
    for (Index channel = 1; channel < inputs.size(1); ++channel) {
      polynomial = polynomial.add(taylor_term(inputs.select(1, channel), plan.channels[channel].sum.front(), step));
    }
    Tensors outputs;
    for (const Tensor& value : module_.forward(polynomial).unbind(1)) {
      Derivatives derivatives{step, {{Derivative{}, value}}};
      Tensors channels;
      for (const Channel& channel : plan.channels) {
        Tensor sum;
        for (const Derivative& derivative : channel.sum) {
          sum = sum.defined() ? sum.add(derivatives.get(derivative)) : derivatives.get(derivative);
        }
        channels.push_back(sum);
      }
      outputs.push_back(at::stack(channels, 1));
    }
    return at::stack(outputs, 2);
  }

  [[nodiscard]] bool has_layers() const override { return false; }
  /// Unknown, so a typical one.
  [[nodiscard]] Index width() const override { return 64; }

private:
  /// Those of one output. One reverse sweep gives the next order along all axes.
  struct Derivatives {
    Tensor step;
    std::map<Derivative, Tensor> known;

    Tensor get(const Derivative& derivative) {
      if (!known.contains(derivative)) {
        Derivative lower(derivative.begin(), derivative.end() - 1);
        const Tensor value = get(lower);
        Tensor gradient;
        if (value.requires_grad()) {
          gradient = torch::autograd::grad({value.sum()}, {step}, {}, true, true, true)[0];
        }
        lower.push_back(0);
        for (const Tensor& slope : (gradient.defined() ? gradient : step.detach()).unbind(1)) {
          known[lower] = slope;
          ++lower.back();
        }
      }
      return known.at(derivative);
    }
  };

  /// ∂^α f · δ^α / α!
  static Tensor taylor_term(Tensor term, const Derivative& derivative, const Tensor& step) {
    std::map<int, int> repeats;
    for (const int axis : derivative) {
      term = term.mul(step.narrow(1, axis, 1)).div(++repeats[axis]);
    }
    return term;
  }

  [[noreturn]] static void refuse(const Network& network, const std::string& fault) {
    throw InputError("the trial space '" + network.trial_space.name + "' " + fault);
  }

  static TorchModule make_module(const Network& network) {
    const auto* space = dynamic_cast<const TorchTrialSpace*>(network.module.get());
    if (space == nullptr) {
      refuse(network, "has neither layers nor a LibTorch module");
    }
    return space->make_seeded(static_cast<int>(network.inputs.size()), network.outputs);
  }

  void check(const Network& network, const Placement& placement) const {
    std::size_t parameters = 0;
    for (const Tensor& parameter : module_.parameters) {
      parameters += parameter.numel();
    }
    if (parameters != network.parameter_count) {
      refuse(network, "has " + std::to_string(parameters) + " parameters, but the model holds " +
                          std::to_string(network.parameter_count));
    }
    constexpr Index points = 3;
    Tensor values;
    try {
      values =
          module_.forward(at::zeros({points, count(network.inputs)}, placement.doubles().dtype(placement.precision)));
    } catch (const c10::Error& error) {
      refuse(network, std::string("fails in forward: ") + error.what_without_backtrace());
    }
    if (!values.sizes().equals({points, network.outputs})) {
      refuse(network, "must give points × " + std::to_string(network.outputs) + " values, but for " +
                          std::to_string(points) + " points it gives " + c10::str(values.sizes()));
    }
  }

  TorchModule module_;
  int axes_;
};

} // namespace

std::unique_ptr<TensorNetwork> make_module_network(const Network& network, int axes, const Placement& placement) {
  return std::make_unique<ModuleNetwork>(network, axes, placement);
}

} // namespace pwnn::libtorch
