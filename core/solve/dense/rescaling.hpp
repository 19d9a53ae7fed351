#pragma once

#include <optional>

namespace pwnn {

/// The sizes of the fields are guessed. Where training shows them far off, it starts again with those it measured.
struct RescalingChance {
  bool given = false; ///< The recipe gives offsets or sizes, or turns scaling off.
  int windows = 1;
  int rescalings = 0; ///< So far.
  long step = 0;
  double spent = 0; ///< The share of the budget.
};

bool may_rescale(const RescalingChance& chance);

/// A field's typical value, and its variation about that.
struct FieldScale {
  double offset = 0;
  double size = 1;
};

/// The scale to start again with, if the measured one is far from the assumed one and the residual vouches for it.
std::optional<FieldScale> corrected_scale(FieldScale assumed, FieldScale measured, double residual);

} // namespace pwnn
