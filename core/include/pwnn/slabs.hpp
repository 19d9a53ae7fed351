#pragma once

/// @file
/// The solution of an initial-value problem, as a march leaves it.

#include "pwnn/patches.hpp"

#include <memory>

namespace pwnn {

/// The networks' outputs over one stretch of time. The tree's parameters are Σ cₖ Pₖ(s) there, for the Legendre
/// polynomials Pₖ and s from -1 to 1. Without space, the tree has one cell with no axes and one feature.
struct Slab {
  Interval time;
  std::shared_ptr<const PatchTree> tree; ///< Slabs that follow one another often share it.
  std::vector<double> coefficients;      ///< [k][the tree's parameters]
};

/// Slabs that follow one another without gaps. They may lie on disk. Immutable and thread-safe.
///
/// An Ansatz shares them by `std::shared_ptr`.
class Slabs {
public:
  virtual ~Slabs() = default;
  /// The number of slabs. They are counted from 0, in the order of time.
  [[nodiscard]] virtual std::size_t size() const = 0;
  /// From the start of the first to the end of the last. Outputs are NaN at later times.
  [[nodiscard]] virtual Interval time() const = 0;
  /// The first slab that ends at `time` or later, or else the last. There is at least one.
  [[nodiscard]] virtual std::size_t find(double time) const = 0;
  /// One slab, which the caller then owns. It may have to be read from disk. Throws InputError if its file is damaged.
  [[nodiscard]] virtual Slab load(std::size_t index) const = 0;
};

} // namespace pwnn
