#pragma once

#include <cstddef>
#include <span>

namespace pwnn {

/// Processes that share a computation and make the same calls. By default there is one.
struct Team {
  std::size_t rank = 0;
  std::size_t size = 1;
  void (*sum)(std::span<double> values) = [](std::span<double>) {}; ///< Over the members, in place.

  [[nodiscard]] bool owns(std::size_t panel) const { return panel % size == rank; }
};

} // namespace pwnn
