#pragma once

#include "solve/dense/record.hpp"
#include "solve/driver/budget.hpp"

namespace pwnn {

/// Candidates are compared after every round of this many steps, as often as a validation is observed.
constexpr long steps_per_round = 2;

/// Whether the budget is long enough to tell candidates apart.
bool worth_racing(const Budget& budget);

/// What a candidate is ranked by: its held-out residual, and later on its trend too. Less is better.
double race_score(double residual, const ResidualRecord& record, long step);

struct Contender {
  double score = 0;
  std::size_t layers = 1;
};

/// Indices of the contenders, the best first. The first `places` stay in the race.
struct Ranking {
  std::vector<std::size_t> order;
  std::size_t places = 1;
};

/// After that many steps of each, and that many seconds of the race.
Ranking rank(const std::vector<Contender>& contenders, long step, double seconds, const Budget& budget);

} // namespace pwnn
