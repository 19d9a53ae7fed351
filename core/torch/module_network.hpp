#pragma once

#include "torch/tensor_network.hpp"

namespace pwnn::libtorch {

/// A user's LibTorch module, differentiated by nested autograd. Throws InputError if it does not fit the network.
std::unique_ptr<TensorNetwork> make_module_network(const Network& network, int axes, const Placement& placement);

} // namespace pwnn::libtorch
