#pragma once

#include "pwnn/engine.hpp"
#include "torch/tensors.hpp"

#include <functional>

namespace pwnn::libtorch {

/// One vector on the device: the gradient, and after it the loss.
using GradientAndLoss = std::function<Tensor(const Blocks& blocks, const Tensor& parameters)>;

/// The parameters, the gradient and the moments stay on the device, in float64. A step sends back only its loss.
std::unique_ptr<AdamSteps> make_adam_steps(const AdamState& start, at::Device device, GradientAndLoss derive);

} // namespace pwnn::libtorch
