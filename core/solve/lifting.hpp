#pragma once

#include "pwnn/problem.hpp"

#include <optional>

namespace pwnn {

/// field = values + envelope · network takes the field's Dirichlet and initial values whatever the network does.
struct Lifting {
  Expr values;
  Expr envelope;
};

/// None if the field has no such values. Throws InputError if they stand on a part that is no box face or sphere.
std::optional<Lifting> lift(const Problem& problem, int field, double offset, bool with_initial);

} // namespace pwnn
