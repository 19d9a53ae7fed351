#pragma once

#include "pwnn/solve.hpp"

namespace pwnn {

/// Throws InputError if the networks that the settings ask for pass the limit on parameters. It builds none of them.
void check_network_size(const Problem& problem, const Settings& settings, Registry& registry);

} // namespace pwnn
