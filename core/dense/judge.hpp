#pragma once

#include "course/verdict.hpp"
#include "dense/trail.hpp"

namespace pwnn {

/// The verdict on a dense network as it stands, from fresh points and from its trail.
Verdict judge(const Training& training, const Trail& trail);

} // namespace pwnn
