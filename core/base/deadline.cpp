#include "base/deadline.hpp"

#include "base/memory.hpp"

#include <algorithm>

namespace pwnn {
namespace {

/// Of what the machine has, the rest is left to all that is not counted.
constexpr double usable_memory = 0.7;

} // namespace

double Deadline::memory() const {
  return std::min(most_bytes, agreed(usable_memory * memory_within_reach() / sharers));
}

} // namespace pwnn
