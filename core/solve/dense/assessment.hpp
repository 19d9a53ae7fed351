#pragma once

#include "solve/dense/validation.hpp"
#include "solve/driver/verdict.hpp"

namespace pwnn {

/// The verdict on a dense network as it stands, from fresh points and from its validation.
Verdict assess(const Training& training, const Validation& validation);

} // namespace pwnn
