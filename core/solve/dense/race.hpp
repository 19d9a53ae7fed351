#pragma once

#include "solve/dense/validation.hpp"
#include "solve/driver/driver.hpp"

namespace pwnn {

/// A network under training, with its record.
struct Candidate {
  Training training;
  Validation validation;

  Candidate(const Setup& setup, const Options& network) : training(setup, network), validation(setup) {}
};

/// Trains the candidates briefly, and returns the one with the least held-out residual. Pauses after every round.
/// Throws Divergence if all diverge.
std::unique_ptr<Candidate> race(const Setup& setup, const Budget& budget, const Deadline& deadline);

} // namespace pwnn
