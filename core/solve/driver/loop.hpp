#pragma once

#include "solve/driver/driver.hpp"

namespace pwnn {

/// Whether a driver has ended, and why.
struct Outcome {
  End end = End::Running;
  std::string divergence = {}; ///< Where the loss stopped being finite.
  bool is_abandoned = false;   ///< In the middle of a step.
};

/// Called after every step with its loss. It may end the run by throwing.
using Observer = std::function<void(double loss)>;

/// Takes a driver from where it stands to its end. The observer finds `outcome` up to date, for its checkpoints.
void follow(Driver& driver, Outcome& outcome, const Observer& observer);

} // namespace pwnn
