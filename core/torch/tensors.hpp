#pragma once

#include <ATen/Parallel.h>
#include <ATen/core/Tensor.h>
#include <ATen/ops/from_blob.h>

#include <atomic>
#include <cstdint>
#include <span>
#include <vector>

// Null unless LibTorch's BLAS is OpenBLAS, as on Debian.
extern "C" [[gnu::weak, gnu::visibility("default")]] void openblas_set_num_threads(int threads);

namespace pwnn::libtorch {

using at::Tensor;
using Tensors = std::vector<Tensor>;
using Index = std::int64_t;

/// Where the engine computes. Only the networks take `precision`; all else is float64.
struct Placement {
  at::Device device = at::kCPU;
  at::ScalarType precision = at::kDouble;

  [[nodiscard]] at::TensorOptions doubles() const { return at::TensorOptions(device).dtype(at::kDouble); }
};

template <class Container> Index count(const Container& container) {
  return static_cast<Index>(container.size());
}

/// Borrows the values.
inline Tensor view_of(std::span<const double> values) {
  return at::from_blob(const_cast<double*>(values.data()), {count(values)}, at::TensorOptions(at::kDouble));
}

/// The numbers that `upload` and `download` have copied so far.
inline std::atomic<std::size_t> numbers_copied = 0;

/// A copy even on the CPU, since BLAS results depend on alignment.
inline Tensor upload(std::span<const double> values, at::Device device) {
  numbers_copied += values.size();
  return view_of(values).to(device, at::kDouble, false, true);
}

inline void download(const Tensor& tensor, std::span<double> values) {
  numbers_copied += values.size();
  view_of(values).copy_(tensor);
}

/// The threads within one LibTorch operation. OpenBLAS has a pool of its own, which LibTorch does not steer.
inline void set_operation_threads(int threads) {
  if (at::get_num_threads() != threads) {
    at::set_num_threads(threads);
  }
  if (openblas_set_num_threads != nullptr) {
    openblas_set_num_threads(threads);
  }
}

} // namespace pwnn::libtorch
