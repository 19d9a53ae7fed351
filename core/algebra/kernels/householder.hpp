#pragma once

#include "algebra/kernels/thread_pool.hpp"

#include <cstdint>
#include <span>

namespace pwnn {

/// A matrix by rows, sorted so that each row starts no further left than the one above it.
struct Staircase {
  double* values = nullptr;
  std::size_t rows = 0;
  std::size_t columns = 0;
  std::size_t stride = 0;
  std::span<const std::size_t> ends;  ///< Column j is zero from row ends[j] on.
  std::size_t wanted_rows = SIZE_MAX; ///< Of R. The work may stop once it has these.
};

/// A stride for that many columns at which rows start on cache lines, and do not all fall on the same cache sets.
constexpr std::size_t padded_stride(std::size_t columns) {
  return ((columns + 7) / 8 | 1U) * 8;
}

/// Overwrites the upper triangle with the R of a Householder QR, and leaves rubbish below it. No work is spent under
/// the stairs. The bits do not depend on `pool`, which may be null.
void triangularise(const Staircase& matrix, ThreadPool* pool = nullptr);

} // namespace pwnn
