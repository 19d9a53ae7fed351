#pragma once

#include "pwnn/solve.hpp"

namespace pwnn {

/// Why patches cannot take this problem with these settings, or nothing. The settings need not be complete.
std::string obstacle_to_patches(const Problem& problem, const Settings& settings);

/// Whether a run whose settings name no trial space should take patches. They are as the user gave them.
bool prefers_patches(const Problem& problem, const Settings& settings);

/// Throws InputError if complete settings that name patches hold what only a dense network can do.
void check_patch_settings(const Problem& problem, const Settings& settings);

} // namespace pwnn
