#include "base/memory.hpp"
#include "pwnn/error.hpp"
#include "space/engine/torch_entry.hpp"
#include "torch/engine.hpp"
#include "torch/script_source.hpp"

#include <torch/csrc/jit/api/module.h>
#include <torch/cuda.h>
#include <torch/version.h>

#include <sstream>

namespace pwnn::libtorch {
namespace {

#ifdef PWNN_CUDA
constexpr bool has_kernels = true;
#else
constexpr bool has_kernels = false;
#endif

std::string version() {
  return std::string(TORCH_VERSION) + (has_kernels ? " (cpu, cuda)" : " (cpu)");
}

at::Device find_device(const std::string& name) {
  if (name == "cpu") {
    return at::kCPU;
  }
  if (!has_kernels) {
    throw InputError("device 'cuda' is not available: this pwnn was built without CUDA, which needs nvcc and a CUDA "
                     "build of LibTorch (see docs/gpu.md); or use --device cpu");
  }
  if (!torch::cuda::is_available()) {
    throw InputError("device 'cuda' is not available: no GPU was found, or its driver is too old for LibTorch " +
                     std::string(TORCH_VERSION) + "; use --device cpu");
  }
  return {at::kCUDA, 0};
}

std::unique_ptr<Engine> make_engine(const EngineSettings& settings, const Ansatz& ansatz) {
  const Placement placement{find_device(settings.device), settings.single_precision ? at::kFloat : at::kDouble};
  keep_freed_memory();
  return make_torch_engine(ansatz, placement, settings.threads);
}

std::string torchscript(const Model& model) {
  const ScriptSource source = script_source(model);
  std::vector<std::string> outputs = model.names.fields;
  outputs.insert(outputs.end(), model.names.scalars.begin(), model.names.scalars.end());

  constexpr Index format = 1;
  torch::jit::Module module("pwnn.Solution");
  module.register_attribute("training", c10::BoolType::get(), false);
  module.register_attribute("format", c10::IntType::get(), format);
  module.register_attribute("inputs", c10::ListType::ofStrings(), model.names.axes);
  module.register_attribute("outputs", c10::ListType::ofStrings(), outputs);
  module.register_buffer("numbers", upload(source.numbers, at::kCPU));
  module.define(source.forward);
  std::ostringstream bytes;
  module.save(bytes);
  return bytes.str();
}

} // namespace
} // namespace pwnn::libtorch

const pwnn::TorchEntry* pwnn_torch_entry_v2() {
  static const pwnn::TorchEntry entry = {pwnn::libtorch::make_engine, pwnn::libtorch::version,
                                         pwnn::libtorch::torchscript,
                                         [] { return pwnn::libtorch::numbers_copied.load(); }};
  return &entry;
}
