#pragma once

#include "solve/dense/setup.hpp"

#include <optional>

namespace pwnn {

/// field = values + envelope · network takes the field's Dirichlet and initial values whatever the network does.
struct Lifting {
  Expr values;
  Expr envelope;
};

/// Only of smooth values, and none if the field has none. Throws InputError if they stand on a part that is no box face
/// or sphere.
std::optional<Lifting> lift(const Setup& setup, int field, double offset);

} // namespace pwnn
