#include "solve/plan/network_size.hpp"

#include "base/limits.hpp"
#include "pwnn/error.hpp"
#include "pwnn/patches.hpp"
#include "solve/dense/ansatz.hpp"
#include "solve/dense/candidates.hpp"
#include "solve/driver/settings.hpp"
#include "solve/plan/plan.hpp"

#include <algorithm>
#include <cmath>

namespace pwnn {
namespace {

constexpr int least_degree = 3;

void check_count(double parameters) {
  if (parameters > limits::parameters) {
    throw InputError("[network]: " + std::to_string(std::llround(parameters)) + " parameters exceed the limit of " +
                     std::to_string(limits::parameters));
  }
}

double least_on_patches(const Problem& problem, const Options& network) {
  const PatchCell cell{std::vector<Interval>(std::min(problem.domain.frame().space, 3)),
                       network.integer_or("degree", least_degree)};
  return std::ldexp(problem.field_count() * static_cast<double>(cell.features()), network.integer_or("halvings", 0));
}

} // namespace

void check_network_size(const Problem& problem, const Settings& settings, Registry& registry) {
  if (settings.network.values().empty() && settings.train.empty()) {
    return; // Automatic choices keep far below the limit.
  }
  try {
    const FullPlan plan = choose_plan(problem, settings, registry);
    const Settings& full = plan.settings;
    if (plan.driver != DriverKind::Dense) {
      check_count(least_on_patches(problem, full.network));
      return;
    }
    const Setup setup(problem, full, registry, 0);
    for (const Options& network : candidate_networks(setup)) {
      check_count(static_cast<double>(count_parameters(setup, network)));
      for (const Options& stage : full.train) {
        if (stage.has("widths") && network.has("widths")) {
          check_count(static_cast<double>(count_parameters(setup, network, stage.numbers("widths"))));
        }
      }
    }
  } catch (const Unsupported&) {
    return; // Such a method builds no network.
  }
}

} // namespace pwnn
