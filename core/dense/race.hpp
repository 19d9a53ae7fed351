#pragma once

#include "course/budget.hpp"
#include "dense/trail.hpp"

namespace pwnn {

/// A network under training, with its record.
struct Entrant {
  Training training;
  Trail trail;

  Entrant(const Setup& setup, const Options& network) : training(setup, network), trail(setup) {}
};

/// [network] tables worth trying, each complete and true to what the recipe gives. The likeliest comes first.
std::vector<Options> candidate_networks(const Setup& setup);

/// Trains the candidates briefly, and returns the one with the least held-out residual. The budget bounds the race
/// by its seconds; `after_step` may end it by throwing. Throws Divergence if all diverge.
std::unique_ptr<Entrant> race(const Setup& setup, const Budget& budget, const Clock& clock,
                              const std::function<void()>& after_step);

/// A [scaling] table from the size of the winner's fields, if that is far from the size that was assumed.
std::optional<Options> corrected_scaling(const Entrant& winner);

} // namespace pwnn
