#pragma once

#include "solve/dense/tangent.hpp"

namespace pwnn {

/// The problem's quantities for a dense network whose fields have the relative error `field_error`.
std::vector<QuantityValue> quantity_values(const Training& training, const std::optional<Tangent>& tangent,
                                           double field_error, const Random& random);

} // namespace pwnn
