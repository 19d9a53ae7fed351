#pragma once

#include "pwnn/engine.hpp"

#include <memory>
#include <string>

namespace pwnn {

/// What libpwnn_torch.so offers. Only that module links LibTorch, so a run on `simd` never loads it.
struct TorchEntry {
  /// Throws InputError if the device is not available.
  std::unique_ptr<Engine> (*make_engine)(const EngineSettings& settings, const Ansatz& ansatz);
  /// LibTorch's version and the devices built in, such as "1.13.0 (cpu)".
  std::string (*version)();
  /// The bytes of a TorchScript file. Throws InputError for a model that TorchScript cannot express.
  std::string (*torchscript)(const Model& model);
  /// How many numbers of parameters, gradients, rows and constants have crossed to or from a device so far.
  std::size_t (*numbers_copied)();
};

/// The number in the name changes whenever `TorchEntry` does.
constexpr const char* torch_entry_symbol = "pwnn_torch_entry_v2";

} // namespace pwnn

extern "C" [[gnu::visibility("default")]] const pwnn::TorchEntry* pwnn_torch_entry_v2();
