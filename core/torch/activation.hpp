#pragma once

#include "space/engine/evaluation_plan.hpp"
#include "torch/tensors.hpp"

namespace pwnn::libtorch {

/// One `PackedTerm` in each row.
Tensor pack_terms(const std::vector<Channel>& channels, at::Device device);

/// An activation on jets of points × channels × units, as one node of the autograd graph.
Tensor apply_activation(const Tensor& z, const Tensor& terms, int order, const Layer& layer);

} // namespace pwnn::libtorch
