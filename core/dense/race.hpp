#pragma once

#include "course/course.hpp"
#include "dense/validation.hpp"

namespace pwnn {

/// A network under training, with its record.
struct Entrant {
  Training training;
  Validation validation;

  Entrant(const Setup& setup, const Options& network) : training(setup, network), validation(setup) {}
};

/// Trains the candidates briefly, and returns the one with the least held-out residual. Pauses after every round.
/// Throws Divergence if all diverge.
std::unique_ptr<Entrant> race(const Setup& setup, const Budget& budget, const Clock& clock, const Course::Pause& pause);

} // namespace pwnn
