#include "bench.hpp"

#include "algebra/kernels/targets.hpp"
#include "algebra/kernels/thread_pool.hpp"
#include "algebra/parallel/ranks.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "peak.cpp"
#include <hwy/foreach_target.h>

#include "algebra/kernels/micro_kernel-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace pwnn::HWY_NAMESPACE {

/// Runs independent chains of multiply-adds from the values in `memory`, and returns the number of operations.
double run_chains(double* memory) {
  constexpr std::size_t rounds = 2'000'000;
  RegisterBlock<double, accumulators, 1> chains;
  chains.load(memory, lanes<double>, 0);
  const auto factor = hn::LoadU(hn::ScalableTag<double>(), memory);
  for (std::size_t round = 0; round < rounds; ++round) {
    PWNN_UNROLL for (auto& chain : chains.sums) {
      chain[0] = hn::MulAdd(chain[0], factor, factor);
    }
  }
  chains.store(memory, lanes<double>, 0);
  return 2.0 * rounds * accumulators * lanes<double>;
}

} // namespace pwnn::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace pwnn {

HWY_EXPORT(run_chains);

double bench::measure_peak(const Request& request) {
  ThreadPool pool(request.threads);
  std::vector<double> operations(pool.size());
  const double seconds = request.time([&] {
    pool.run(pool.size(), [&](std::size_t part) {
      std::vector<double> memory(256, 0.5);
      operations[part] = HWY_DYNAMIC_DISPATCH(run_chains)(memory.data());
    });
  });
  double peak = operations[0] * request.threads / seconds;
  ranks::sum({&peak, 1});
  return peak;
}

} // namespace pwnn
#endif
