#include "model/problem/spread.hpp"

#include <algorithm>
#include <cmath>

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

double column_rms(const Points& values, int column, bool centred) {
  double count = 0;
  double mean = 0;
  double squares = 0;
  for (std::size_t i = 0; i < values.size(); ++i) {
    const double value = values[i][column];
    if (std::isfinite(value)) {
      const double before = value - mean;
      mean += before / ++count;
      squares += before * (value - mean);
    }
  }
  return count == 0 ? 0 : std::sqrt(squares / count + (centred ? 0 : mean * mean));
}

} // namespace pwnn
