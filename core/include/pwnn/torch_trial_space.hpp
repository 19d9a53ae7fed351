#pragma once

/// @file
/// Trial spaces that are LibTorch modules.
///
/// This is the only header of the SDK that includes LibTorch. A plugin that uses it links `pwnn::libtorch`, and must be
/// built against the same LibTorch as pwnn.

#include "pwnn/network.hpp"

#include <ATen/CPUGeneratorImpl.h>
#include <ATen/core/Tensor.h>

#include <cstdint>
#include <functional>
#include <memory>
#include <mutex>
#include <vector>

namespace pwnn {

/// A `torch::nn::Module` whose `forward` maps points × inputs to points × outputs.
///
/// `forward` must treat each point on its own, change no state, and be differentiable as often as the problem needs.
/// Several threads call it at once. Parameters that require no gradient count as buffers.
struct TorchModule {
  /// Shares ownership of the module, and puts it in evaluation mode.
  template <class Module>
  TorchModule(std::shared_ptr<Module> module) // NOLINT(google-explicit-constructor): `make` returns the module itself
      : buffers(module->buffers()), forward([module](const at::Tensor& inputs) { return module->forward(inputs); }) {
    module->eval();
    for (const at::Tensor& parameter : module->parameters()) {
      (parameter.requires_grad() ? parameters : buffers).push_back(parameter);
    }
  }

  std::vector<at::Tensor> parameters;
  std::vector<at::Tensor> buffers;
  std::function<at::Tensor(const at::Tensor&)> forward;
};

/// A trial space written as a LibTorch module. The `torch` engine runs it, on its device and in its precision.
class TorchTrialSpace : public TrialSpace {
public:
  /// A new module on the CPU, initialised from LibTorch's default generator. Inputs lie in about [-1, 1].
  [[nodiscard]] virtual TorchModule make(int inputs, int outputs) const = 0;

  /// `make`, after seeding LibTorch's default generator. A saved model holds parameters only. So buffers, random ones
  /// too, always are those of the default seed.
  [[nodiscard]] TorchModule make_seeded(int inputs, int outputs, std::uint64_t seed = 0) const {
    at::Generator generator = at::detail::getDefaultCPUGenerator();
    {
      const std::lock_guard lock(generator.mutex());
      generator.set_current_seed(seed);
    }
    return make(inputs, outputs);
  }

  /// None, which tells the library to run the module instead.
  [[nodiscard]] std::vector<Layer> layers(int /*inputs*/, int /*outputs*/) const final { return {}; }

  /// Those of a module that is seeded from `random`, flattened in the module's order.
  [[nodiscard]] std::vector<double> initial_parameters(int inputs, int outputs, Random& random) const final {
    std::vector<double> values;
    for (const at::Tensor& parameter : make_seeded(inputs, outputs, random.bits()).parameters) {
      const at::Tensor flat = parameter.detach().to(at::kDouble).contiguous();
      values.insert(values.end(), flat.data_ptr<double>(), flat.data_ptr<double>() + flat.numel());
    }
    return values;
  }
};

} // namespace pwnn
