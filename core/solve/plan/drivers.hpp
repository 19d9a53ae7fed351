#pragma once

#include "solve/driver/driver.hpp"
#include "solve/restate/restatement.hpp"

namespace pwnn {

/// The user's settings, with patches as the trial space where they leave that open and patches suit the problem.
/// A run that began on a dense network goes on with one: `saved` is its first window's state, or empty.
Settings with_trial_space(const Problem& problem, Settings settings, const Archive& saved);

/// The problem to solve in place of one that is marched backwards, or whose patches span all times. Else none.
/// `settings` are those that `with_trial_space` gave.
std::optional<Restatement> restatement_for(const Problem& problem, const Settings& settings);

/// The driver for the assignment's trial space, restored from `saved`.
/// `saved` is empty for a fresh start. Throws Unsupported if the method cannot treat the problem.
std::unique_ptr<Driver> make_driver(const DriverInput& input, const Archive& saved);

} // namespace pwnn
