#pragma once

#include "model/geometry/formula.hpp"

namespace pwnn {

/// Adds a shape as one term. A composite brings its own leaves, so that all of them are trimmed together.
std::size_t add_shape(Formula& formula, const SharedShape& shape);

/// Throws InputError if the set is empty.
SharedShape make_composite(Formula formula);

} // namespace pwnn
