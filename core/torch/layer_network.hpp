#pragma once

#include "torch/tensor_network.hpp"

namespace pwnn::libtorch {

/// A graph of layers, through which the jets move forward.
std::unique_ptr<TensorNetwork> make_layer_network(const Network& network, const Placement& placement);

} // namespace pwnn::libtorch
