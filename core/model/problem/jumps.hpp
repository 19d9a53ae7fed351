#pragma once

#include "pwnn/domain.hpp"

namespace pwnn {

/// The comparisons, signs, floors and mesh regions in an expanded expression that may change along that axis, and at
/// which its value does jump. Where sampling finds no such place, a step of the coordinates alone counts if it may
/// change within the domain's bounds.
Vector jumps_along(const Expr& e, int axis, const Domain& domain);

/// The same among the arguments of all derivatives that hold a field.
Vector jumps_under_derivatives(const Expr& e, const Domain& domain);

} // namespace pwnn
