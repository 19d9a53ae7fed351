#pragma once

#include "pwnn/engine.hpp"

namespace pwnn {

/// Evaluates blocks on the slabs of an ansatz, and holds one slab in memory at a time. Rows are NaN after the last
/// slab. There is nothing to train, so `gradient` and `linearise` throw std::logic_error.
std::unique_ptr<Engine> make_slab_engine(const Ansatz& ansatz);

} // namespace pwnn
