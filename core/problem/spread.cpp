#include "problem/spread.hpp"

namespace pwnn {

std::unique_ptr<Sampler> built_in_sampler(const std::string& name) {
  Registry registry;
  register_samplers(registry);
  return registry.create<Sampler>({name});
}

Points spread_points(const Domain& domain, std::size_t count) {
  Random random(0x7e57); // A stream of its own, so that no seed trains on these points.
  return domain.sample(count, 0, *built_in_sampler("sobol"), random);
}

} // namespace pwnn
