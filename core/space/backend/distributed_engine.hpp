#pragma once

#include "pwnn/engine.hpp"

namespace pwnn {

/// Splits every block's groups over the ranks. All ranks pass the same arguments and receive the same results.
/// Gauss-Newton is split only for the `simd` engine. With another, every rank does all of it.
std::unique_ptr<Engine> distribute(std::unique_ptr<Engine> local);

} // namespace pwnn
