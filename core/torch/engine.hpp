#pragma once

#include "pwnn/engine.hpp"
#include "torch/tensors.hpp"

namespace pwnn::libtorch {

/// Throws InputError if a LibTorch module does not fit its network.
std::unique_ptr<Engine> make_torch_engine(const Ansatz& ansatz, const Placement& placement, int threads);

} // namespace pwnn::libtorch
