#include "solve/plan/drivers.hpp"

#include "model/problem/expressions.hpp"
#include "pwnn/error.hpp"
#include "solve/adaptive/patch_options.hpp"
#include "solve/dense/dense_driver.hpp"
#include "solve/eigen/eigen_driver.hpp"
#include "solve/march/march_driver.hpp"
#include "solve/restate/time_axis.hpp"
#include "solve/steady/steady_driver.hpp"

#include <algorithm>

namespace pwnn {
namespace {

/// In GiB. The default of `memory` suits one dense matrix. Patches fill memory evenly, and never take more than is
/// free.
constexpr double memory_for_patches = 6;

bool can_be_marched(const Problem& problem) {
  std::string obstacle;
  return Evolution::of(problem, obstacle).has_value();
}

bool runs_backwards(const Problem& problem) {
  return problem.initial.empty() && !problem.final.empty() && can_be_marched(with_scaled_time(problem, -1));
}

bool has_patches(const Settings& settings) {
  return settings.network.has("type") && settings.network.text("type") == "patches";
}

/// What no dense network takes, or nothing.
std::string need_for_patches(const Problem& problem) {
  const auto is_on_boundary = [](const Constraint& constraint) {
    return std::ranges::any_of(constraint.terms, [](const Functional& term) { return !term.parts.empty(); });
  };
  return problem.spectrum                                           ? "an eigenproblem"
         : has_sources(problem)                                     ? "a delta, or the derivative of a step,"
         : !problem.nonlocal.empty()                                ? "a delay, or an integral along a variable,"
         : std::ranges::any_of(problem.constraints, is_on_boundary) ? "an integral over the boundary"
         : !problem.final.empty() && !runs_backwards(problem)       ? "a final condition that no march can start from"
                                                                    : "";
}

/// Why neither a march nor patches that span all times can take the problem, or nothing.
std::string obstacle_in_time(const Problem& problem, const Settings& settings) {
  if (!problem.domain.frame().time) {
    return {};
  }
  if (settings.limits.integer_or("windows", 1) > 1) {
    return "`windows` under [run] is for dense networks";
  }
  std::string obstacle;
  if (runs_backwards(problem) || Evolution::of(problem, obstacle) || obstacle_to_time_axis(problem).empty()) {
    return {};
  }
  return obstacle + ", and " + obstacle_to_time_axis(problem);
}

bool suits_patches(const Problem& problem, const Settings& settings) {
  if (settings.network.has("type") || !obstacle_to_patches(problem, settings).empty() ||
      !obstacle_in_time(problem, settings).empty()) {
    return false;
  }
  const Frame frame = problem.domain.frame();
  // A march counts a step for each slab, so a budget of steps that was meant for a network would end it early.
  // Patches in two dimensions and time are dearer than a network.
  const bool is_for_network =
      frame.time &&
      (settings.limits.has("windows") ||
       (can_be_marched(problem) || runs_backwards(problem) ? settings.limits.has("steps") : frame.space > 1));
  return !need_for_patches(problem).empty() || (prefers_patches(problem, settings) && !is_for_network);
}

} // namespace

Settings with_trial_space(const Problem& problem, Settings settings, const Archive& saved) {
  if (suits_patches(problem, settings) &&
      (saved.arrays.empty() || SteadyDriver::wrote(saved) || MarchDriver::wrote(saved) || EigenDriver::wrote(saved))) {
    settings.network.set("type", std::string("patches"));
  }
  if (has_patches(settings) && !settings.limits.has("memory")) {
    settings.limits.set("memory", memory_for_patches);
  }
  return settings;
}

std::optional<Restatement> restatement_for(const Problem& problem, const Settings& settings) {
  if (runs_backwards(problem)) {
    return Restatement::backwards(problem);
  }
  const bool spans_time = problem.domain.frame().time && has_patches(settings) && !can_be_marched(problem) &&
                          obstacle_to_patches(problem, settings).empty() && obstacle_in_time(problem, settings).empty();
  return spans_time ? std::optional(Restatement::with_time_axis(problem)) : std::nullopt;
}

std::unique_ptr<Driver> make_driver(const DriverInput& input, const Archive& saved) {
  const Problem& problem = input.problem;
  const Settings& settings = input.settings;
  std::unique_ptr<Driver> driver;
  if (!has_patches(settings)) {
    if (const std::string need = need_for_patches(problem); !need.empty()) {
      const std::string obstacle = obstacle_to_patches(problem, settings);
      const std::string cause = obstacle.empty() ? obstacle_in_time(problem, settings) : obstacle;
      throw Unsupported(need + " needs patches, " +
                        (cause.empty() ? "not the `type` under [network]" : "which cannot be used, since " + cause));
    }
    driver = std::make_unique<DenseDriver>(input);
  } else {
    check_patch_settings(problem, settings);
    if (const std::string obstacle = obstacle_in_time(problem, settings); !obstacle.empty()) {
      throw InputError("[network]: patches cannot be used, since " + obstacle);
    }
    if (problem.domain.frame().time) {
      driver = std::make_unique<MarchDriver>(input);
    } else if (problem.spectrum) {
      driver = std::make_unique<EigenDriver>(input);
    } else {
      driver = std::make_unique<SteadyDriver>(input);
    }
  }
  if (!saved.arrays.empty()) {
    driver->restore(saved);
  }
  return driver;
}

} // namespace pwnn
