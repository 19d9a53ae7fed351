#include "torch/jets.hpp"

#include <algorithm>

namespace pwnn::libtorch {

template <class Real> void sweep_on_host(const Jets<Real>& jets) {
  constexpr int lanes = 128;
  for (std::int64_t point = 0; point < jets.points; ++point) {
    for (std::int64_t unit = 0; unit < jets.width; unit += lanes) {
      const auto count = static_cast<int>(std::min<std::int64_t>(lanes, jets.width - unit));
      JetRun<Real, lanes>(jets, point, unit, count).sweep();
    }
  }
}

template void sweep_on_host(const Jets<float>&);
template void sweep_on_host(const Jets<double>&);

} // namespace pwnn::libtorch
