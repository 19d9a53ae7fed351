#include "torch/jets.hpp"

#include <cuda_runtime.h>

#include <stdexcept>
#include <string>

namespace pwnn::libtorch {
namespace {

/// Neighbouring threads take neighbouring units, so every load and store is coalesced.
template <class Real> __global__ void sweep_kernel(const Jets<Real> jets) {
  const std::int64_t element = static_cast<std::int64_t>(blockIdx.x) * blockDim.x + threadIdx.x;
  if (element < jets.points * jets.width) {
    sweep_element(jets, element);
  }
}

} // namespace

template <class Real> void sweep_on_cuda(const Jets<Real>& jets) {
  constexpr unsigned threads = 256;
  const auto blocks = static_cast<unsigned>((jets.points * jets.width + threads - 1) / threads);
  sweep_kernel<<<blocks, threads>>>(jets);
  if (const cudaError_t status = cudaGetLastError(); status != cudaSuccess) {
    throw std::runtime_error(std::string("the CUDA activation kernel did not start: ") + cudaGetErrorString(status));
  }
}

template void sweep_on_cuda(const Jets<float>&);
template void sweep_on_cuda(const Jets<double>&);

} // namespace pwnn::libtorch
