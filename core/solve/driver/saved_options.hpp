#pragma once

#include "pwnn/archive.hpp"
#include "pwnn/options.hpp"

namespace pwnn {

/// Options within a checkpoint, exactly.
Archive save_options(const Options& options);
Options restore_options(const Archive& saved);

} // namespace pwnn
