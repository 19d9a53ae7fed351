#pragma once

#include "pwnn/engine.hpp"
#include "torch/tensors.hpp"

namespace pwnn::libtorch {

/// J, its Gram matrix and the Cholesky factor stay on the device, in float64. Only vectors cross to the host.
std::unique_ptr<Linearisation> make_linearisation(Tensor jacobian, Linearisation::Gram gram, int threads);

} // namespace pwnn::libtorch
