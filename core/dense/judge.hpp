#pragma once

#include "course/verdict.hpp"
#include "dense/validation.hpp"

namespace pwnn {

/// The verdict on a dense network as it stands, from fresh points and from its validation.
Verdict judge(const Training& training, const Validation& validation);

} // namespace pwnn
