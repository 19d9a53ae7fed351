#include "space/network/slab_times.hpp"

#include <algorithm>
#include <cmath>

namespace pwnn {

const Slabs* slabs_of(const Model& model) {
  return model.windows.empty() ? nullptr : model.windows.front().ansatz.slabs.get();
}

double latest_time(const Slabs& slabs) {
  if (slabs.size() == 0) {
    return -HUGE_VAL;
  }
  const Interval time = slabs.time();
  // Before a blow-up the slabs are tiny, and so is the margin.
  const double margin = std::min(1e-5 * time.length(), slab_overhang * slabs.load(slabs.size() - 1).time.length());
  return time.high + std::max(margin, 1e-14 * std::max(std::abs(time.low), std::abs(time.high)));
}

} // namespace pwnn
