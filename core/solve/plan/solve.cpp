#include "pwnn/solve.hpp"

#include "base/text.hpp"
#include "pwnn/error.hpp"
#include "pwnn/log.hpp"
#include "solve/plan/old_checkpoints.hpp"
#include "solve/plan/run.hpp"
#include "solve/restate/restated_monitor.hpp"

#include <algorithm>

namespace pwnn {
namespace {

/// A dense network is tried only if this share of the budget is left.
constexpr double share_for_fallback = 0.5;

std::string estimate_text(const Solution& solution) {
  return solution.estimated_error ? "an estimated error of " + brief(*solution.estimated_error) : "no estimate";
}

/// The answer with the lower estimate, whose reason tells of the other.
Solution better_of(Solution march, Solution dense) {
  const auto error_of = [](const Solution& own) {
    return own.model ? std::min(own.estimated_error.value_or(1), 1.0) : HUGE_VAL;
  };
  if (dense.status == Status::Interrupted) {
    march.status = dense.status;
    march.reason = dense.reason;
  }
  if (error_of(dense) < error_of(march) || (!march.model && dense.status == Status::Interrupted)) {
    dense.reason += " A march was tried first, and got stuck.";
    return dense;
  }
  march.seconds = std::max(march.seconds, dense.seconds);
  march.plan.reason += " It got stuck, so one dense network was tried too, and did no better.";
  march.reason += " One dense network was tried too, and ended with " + estimate_text(dense) + ".";
  return march;
}

// Where a diffusion vanishes with the solution, the least undershoot makes a march run it backwards. A network that
// takes all the time at once has no such trouble.
Solution carry_out(const Problem& problem, const FullPlan& plan, const Settings& given, Registry& registry,
                   Monitor& monitor, const Archive& saved) {
  const Archive earlier = saved.part("earlier_attempt");
  const bool has_fallen_back = !earlier.arrays.empty();
  Run first(problem, plan, registry, monitor, has_fallen_back ? earlier : saved, 0);
  Solution solution = first.solve();
  const bool has_time = solution.seconds <= (1 - share_for_fallback) * given.limits.number_or("seconds", HUGE_VAL);
  if (!has_fallen_back &&
      !(plan.may_fall_back && first.is_stuck() && has_time && solution.status != Status::Interrupted)) {
    return solution;
  }
  FullPlan fallback = choose_plan(problem, given, registry, true);
  fallback.summary.reason = "The march got stuck, so one dense network takes all the time at once.";
  log_message(LogLevel::Warning,
              "the march is stuck, so one dense network is tried too; the better answer will be kept");
  monitor.on_plan(fallback.summary);
  const Archive begun = has_fallen_back ? saved : Archive{};
  Run second(problem, fallback, registry, monitor, begun, solution.seconds);
  second.earlier_attempt = first.save(solution.seconds);
  std::string obstacle;
  try {
    Solution dense = second.solve();
    return better_of(std::move(solution), std::move(dense));
  } catch (const Unsupported& refusal) {
    obstacle = refusal.what();
  } catch (const InputError& fault) {
    // The user chose nothing of this network, but a checkpoint of it may be damaged.
    if (has_fallen_back) {
      throw;
    }
    obstacle = fault.what();
  }
  solution.reason += " A dense network cannot be tried instead: " + obstacle + ".";
  return solution;
}

} // namespace

void Monitor::on_plan(const Plan& plan) {
  std::ranges::for_each(plan.warnings, [](const std::string& text) { log_message(LogLevel::Warning, text); });
}

Solution solve(const Problem& problem, const Settings& settings, Registry& registry, Monitor& monitor,
               const Archive* resume) {
  const Archive saved = resume != nullptr ? upgraded_checkpoint(*resume) : Archive{};
  Solution refused{Status::Unsupported};
  try {
    const bool began_dense =
        resume != nullptr && saved.text("driver") == "dense" && !saved.texts.contains("earlier_attempt/driver");
    const FullPlan plan = choose_plan(problem, settings, registry, began_dense);
    refused.plan = plan.summary;
    monitor.on_plan(plan.summary);
    if (!plan.restatement) {
      return carry_out(problem, plan, settings, registry, monitor, saved);
    }
    RestatedMonitor inner(*plan.restatement, monitor);
    return plan.restatement->original(carry_out(plan.restatement->problem(), plan, settings, registry, inner, saved));
  } catch (const Unsupported& refusal) {
    refused.reason = refusal.what();
    refused.resolved = settings;
    return refused;
  }
}

std::string why_unsupported_with(const Problem& problem, const Settings& settings, Registry& registry) {
  try {
    const FullPlan plan = choose_plan(problem, settings, registry);
    const Deadline never;
    make_driver(plan.driver,
                {plan.restatement ? plan.restatement->problem() : problem, plan.settings, registry, 0, {}, never});
    return {};
  } catch (const Unsupported& refusal) {
    return refusal.what();
  }
}

std::string why_unsupported(const Problem& problem, const Selection& method, Registry& registry) {
  return why_unsupported_with(problem, Settings{method}, registry);
}

} // namespace pwnn
