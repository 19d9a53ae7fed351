#include "solve/driver/budget.hpp"

namespace pwnn {
namespace {

constexpr double default_seconds = 300; // with no budget at all, a run that improves without converging ends here
constexpr double least_seconds = 1e-9;  // a window that starts late still takes a step
constexpr int growth_over_windows = 3;  // an early window's error grows through the later ones

} // namespace

double tolerance_of(const Settings& settings) {
  return settings.limits.number_or("tolerance", default_tolerance);
}

Budget budget_for(const Settings& settings, int window, int windows, double start, long steps_taken) {
  const Options& limits = settings.limits;
  const bool open = !limits.has("seconds") && !limits.has("steps") && settings.train.empty();
  // A resolved recipe says where each stage stopped, and must not stop sooner.
  const bool repeats = !settings.train.empty() && settings.train.back().has("stop");
  const double seconds = limits.number_or("seconds", open ? default_seconds : HUGE_VAL);
  const double steps_left = limits.number_or("steps", HUGE_VAL) - static_cast<double>(steps_taken);
  return {start, std::max(seconds - start, least_seconds) / (windows - window),
          std::max(std::floor(steps_left / (windows - window)), 1.0),
          tolerance_of(settings) / (windows == 1 ? 1 : growth_over_windows * windows),
          open || (limits.has("tolerance") && !repeats)};
}

void resolve_steps(Settings& settings, const Budget& budget, double steps) {
  settings.limits.erase("seconds");
  settings.limits.set("steps", std::max(steps, 1.0));
  if (budget.stops_at_tolerance) {
    settings.limits.set("tolerance", budget.tolerance);
  }
}

} // namespace pwnn
