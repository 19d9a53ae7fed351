#pragma once

#include <cstddef>
#include <cstdint>

namespace pwnn {

/// A small generator that gives the same numbers on every platform. Training keys a fresh stream by seed and
/// step, so a checkpoint needs no other random state.
class Random {
public:
  explicit Random(std::uint64_t seed) : state_(seed) {}

  /// An independent stream that depends on this one's state and on `key`. This one does not advance.
  [[nodiscard]] Random stream(std::uint64_t key) const;
  std::uint64_t bits();
  double uniform(); ///< In [0, 1).
  double uniform(double low, double high);
  double normal();
  std::size_t below(std::size_t count);

private:
  std::uint64_t state_;
};

} // namespace pwnn
