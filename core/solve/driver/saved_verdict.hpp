#pragma once

#include "solve/driver/verdict.hpp"

namespace pwnn {

/// A verdict within a checkpoint, exactly.
Archive save_verdict(const Verdict& verdict);
Verdict restore_verdict(const Archive& saved);

} // namespace pwnn
