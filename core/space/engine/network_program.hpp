#pragma once

#include "pwnn/network.hpp"

#include <cstddef>
#include <span>
#include <vector>

namespace pwnn {

/// A network's layers as straight-line sweeps over padded arrays, with biases and sums fused into activations.
struct NetworkProgram {
  static constexpr int none = -1;

  /// The jets of a layer's result: [point][channel][stride].
  struct Value {
    std::size_t width = 0;
    std::size_t padded = 0; ///< The width in whole vectors.
    std::size_t stride = 0;
    std::size_t offset = 0; ///< The strides of the values before it, summed.
    bool trainable = false;
  };

  struct Step {
    Layer layer; ///< An activation with `other` adds that value to its result.
    int output = 0;
    int bias = none;            ///< The affine step whose bias this step adds.
    std::size_t parameters = 0; ///< Affine: where W starts in the parameter vector.
    bool transposed = false;    ///< Affine: the gradient holds Wᵀ, whose rows are the longer ones.
    std::size_t saved = 0;      ///< Activation: where its values start among a point's `saved_size`.
  };

  /// Moves an adjoint from one scratch slot to another. Slot 0 starts with the outputs' adjoint.
  struct ReverseStep {
    enum class Type { Affine, Activation, Copy };
    Type type = Type::Copy;
    int step = 0;
    int from = 0;
    int to = none;
    bool accumulate = false;
  };

  /// Throws InputError if the layers do not fit together.
  NetworkProgram(const Network& network, std::size_t first_parameter, std::size_t lanes);

  /// Sets order[i] to the parameter that entry i of a gradient belongs to, where that is not i.
  void permute(std::span<std::size_t> order) const;

  std::vector<Value> values;
  std::vector<Step> steps;
  std::vector<ReverseStep> reverse;
  std::size_t jet_size = 0;   ///< Stored per point and channel.
  std::size_t saved_size = 0; ///< Stored per point.
  std::size_t slots = 1;
  std::size_t widest = 0; ///< Stride.
};

} // namespace pwnn
