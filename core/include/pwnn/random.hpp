#pragma once

/// @file
/// The only source of randomness in a run.

#include <cstddef>
#include <cstdint>

namespace pwnn {

/// A small generator that gives the same numbers on every platform. Training keys a fresh stream by seed and
/// step, so a checkpoint needs no other random state.
///
/// It is SplitMix64. A copy gives the same numbers again. Give each thread a `stream` of its own.
class Random {
public:
  /// Any seed serves, 0 too.
  explicit Random(std::uint64_t seed) : state_(seed) {}

  /// An independent stream that depends on this one's state and on `key`. This one does not advance.
  [[nodiscard]] Random stream(std::uint64_t key) const;
  /// The next 64 random bits. Every draw below is made from these.
  std::uint64_t bits();
  double uniform(); ///< In [0, 1).
  /// Evenly distributed between `low` and `high`.
  double uniform(double low, double high);
  /// Gaussian, with mean 0 and deviation 1.
  double normal();
  /// A whole number from 0 to count - 1. `count` must be positive.
  std::size_t below(std::size_t count);

private:
  std::uint64_t state_;
};

} // namespace pwnn
