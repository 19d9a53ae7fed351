#pragma once

#include "pwnn/engine.hpp"

#include <filesystem>
#include <span>

namespace pwnn::bench {

/// Writes one training step as JSON for the baselines in peers/: the networks, parameters, points and integrands, with
/// the loss and gradient that `engine` finds.
void dump_step(const std::filesystem::path& file, Engine& engine, const Ansatz& ansatz, const Blocks& blocks,
               std::span<const double> parameters);

} // namespace pwnn::bench
