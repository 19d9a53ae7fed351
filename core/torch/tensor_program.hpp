#pragma once

#include "torch/operations.hpp"
#include "torch/tensors.hpp"

#include <ATen/core/dispatch/Dispatcher.h>

#include <functional>
#include <optional>

namespace pwnn::libtorch {

/// Expressions as tensor operations on many points at once, in float64. Threads may share a program.
class TensorProgram {
public:
  /// A leaf's values: one for each point, or one for all.
  using Leaves = std::function<Tensor(const Expr&)>;

  TensorProgram(const Vector& roots, const Placement& placement);

  /// Roots × points.
  [[nodiscard]] Tensor run(const Leaves& leaves, Index points) const;

private:
  struct Compiled {
    Tensor constant;
    std::optional<c10::OperatorHandle> call;
    std::size_t last_use = 0;
  };

  [[nodiscard]] Tensor call(std::size_t index, Tensors& arguments) const;

  /// Tables and meshes are looked up on the host.
  [[nodiscard]] Tensor on_host(const ExternalFunction& function, Tensors& arguments, Index points) const;

  Steps program_;
  std::vector<Compiled> compiled_;
  Tensor constant_results_; ///< Roots × 1. Most of a network's input jets are constants.
};

} // namespace pwnn::libtorch
