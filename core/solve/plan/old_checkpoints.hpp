#pragma once

#include "pwnn/archive.hpp"

namespace pwnn {

/// A checkpoint of any release, as this one writes it. Formats 1 and 2 packed numbers by position, and named no driver.
/// Throws InputError if such an array has the wrong length.
Archive upgraded_checkpoint(const Archive& saved);

} // namespace pwnn
