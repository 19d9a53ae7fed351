#pragma once

#include "pwnn/random.hpp"
#include "pwnn/registry.hpp"
#include "pwnn/tape.hpp"

namespace pwnn {

/// Draws points in the unit cube. All randomness comes from the argument: a sampler keeps no state.
class Sampler : public Component {
public:
  static constexpr Kind kind = Kind::Sampler;
  /// Exactly `count` points in [0, 1]^dimension.
  [[nodiscard]] virtual Points draw(std::size_t count, int dimension, Random& random) const = 0;
};

/// Adds `uniform`, `grid`, `latin_hypercube` and `sobol`.
void register_samplers(Registry& registry);

} // namespace pwnn
