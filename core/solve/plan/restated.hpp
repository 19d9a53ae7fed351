#pragma once

#include "solve/restate/restatement.hpp"

namespace pwnn {

/// Solves the restated problem. The monitor and the caller see the original one only.
Solution solve_restated(const Restatement& restatement, const Settings& settings, Registry& registry, Monitor& monitor,
                        const Archive* resume);

} // namespace pwnn
