#include "solve/dense/race_rules.hpp"

#include <numeric>

namespace pwnn {
namespace {

constexpr long telling_steps = 8; // before them, the order is mostly that of the starting values
constexpr long trend_from = 20;   // a shallow network starts fast, and may be the first to level off
constexpr double full_race = 60;  // steps, after which the order rarely changes

// The race's allowance leaves most of the budget to the winner.
constexpr double share_of_seconds = 0.15;
constexpr double budget_per_race_step = 3;

// A leader this good needs no rival.
constexpr double near_tolerance = 3;
constexpr double good_residual = 1e-5;

constexpr long hopeless_from = 6;      // steps, by which the damping has adapted
constexpr double hopeless_lag = 20;    // times the leader's score
constexpr std::size_t deep_layers = 3; // steep solutions reward such a network only late,
constexpr double deep_lag = 10;        // so the best of those keeps a place unless it is this far behind

/// The field thins out as the race goes on, so that most of its cost goes to close calls.
struct Heat {
  double until;
  std::size_t places;
};
constexpr Heat heats[] = {{0.3, 8}, {0.5, 4}, {0.7, 3}, {1, 2}};

std::size_t places_after(long step, double seconds, const Budget& budget) {
  const auto steps = static_cast<double>(step);
  const double spent =
      std::max(seconds / (share_of_seconds * budget.seconds), budget_per_race_step * steps / budget.steps);
  const double progress = std::max(steps / full_race, step < telling_steps ? spent / 2 : spent);
  const auto* heat = std::ranges::find_if(heats, [&](const Heat& own) { return progress < own.until; });
  return heat == std::end(heats) ? 1 : heat->places;
}

} // namespace

bool worth_racing(const Budget& budget) {
  return budget.steps >= telling_steps;
}

double race_score(double residual, const ResidualRecord& record, long step) {
  return residual * (step < trend_from ? 1 : std::min(record.least_until(step) / record.least_until(step / 2), 1.0));
}

Ranking rank(const std::vector<Contender>& contenders, long step, double seconds, const Budget& budget) {
  const auto score = [&](std::size_t index) { return contenders[index].score; };
  std::vector<std::size_t> order(contenders.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, score);
  const double leader = score(order.front());
  const auto deep = std::ranges::find_if(order, [&](std::size_t i) { return contenders[i].layers >= deep_layers; });
  if (deep != order.end() && deep > order.begin() + 1 && score(*deep) < deep_lag * leader) {
    std::rotate(order.begin() + 1, deep, deep + 1);
  }
  const bool good_enough = leader < (budget.stops_at_tolerance ? near_tolerance * budget.tolerance : good_residual);
  std::size_t places = good_enough ? 1 : std::min(places_after(step, seconds, budget), order.size());
  while (step >= hopeless_from && score(order[places - 1]) > hopeless_lag * leader) {
    --places;
  }
  return {order, places};
}

} // namespace pwnn
