#pragma once

/// @file
/// The interface of a sampler plugin.

#include "pwnn/random.hpp"
#include "pwnn/registry.hpp"
#include "pwnn/tape.hpp"

namespace pwnn {

/// Draws points in the unit cube. All randomness comes from the argument: a sampler keeps no state.
///
/// A Domain maps its points to any shape, so a sampler knows no geometry.
class Sampler : public Component {
public:
  static constexpr Kind kind = Kind::Sampler;
  /// Exactly `count` points in [0, 1]^dimension.
  [[nodiscard]] virtual Points draw(std::size_t count, int dimension, Random& random) const = 0;
};

/// Adds `uniform`, `grid`, `latin_hypercube`, `sobol` and `gauss`. make_registry() does so already. Throws InputError
/// if a name is taken.
void register_samplers(Registry& registry);

} // namespace pwnn
