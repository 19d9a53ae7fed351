#include "solve/windows/time_windows.hpp"

#include "model/expr/restricted.hpp"
#include "model/problem/expressions.hpp"
#include "model/problem/orders.hpp"
#include "pwnn/error.hpp"
#include "solve/driver/settings.hpp"
#include "solve/windows/window_quantities.hpp"
#include "space/network/layers.hpp"

#include <algorithm>
#include <cmath>

namespace pwnn {
namespace {

constexpr double radians_per_window = 20; // about three periods, which a small network still fits
constexpr double most_windows = 64;       // more would leave each too little of any budget

/// Empty if the problem can be solved one window after the other.
std::string obstacle(const Problem& problem, const Settings& settings, Registry& registry) {
  const Frame frame = problem.domain.frame();
  if (!frame.time || problem.initial.empty()) {
    return "the problem has no initial conditions to march from";
  }
  if (!problem.data.empty() || problem.is_inverse() || constrains_given_times(problem)) {
    return "measurements, inferred quantities and values at given times tie all times together";
  }
  const std::string type = settings.network.text("type");
  return registry.create<TrialSpace>({type})->layers(1, 1).empty() ? "the trial space is a LibTorch module" : "";
}

} // namespace

int windows_for_phase(double phase) {
  return static_cast<int>(std::clamp(std::round(phase / radians_per_window), 1.0, most_windows));
}

int count_windows(const Problem& problem, const Settings& settings, Registry& registry) {
  const int given = settings.limits.integer_or("windows", 0);
  if (given == 1 || (given == 0 && (!settings.train.empty() || settings.network.text("type") == "patches"))) {
    return 1;
  }
  if (const std::string why = obstacle(problem, settings, registry); !why.empty()) {
    if (given > 1) {
      throw InputError("[run]: 'windows' cannot be used, since " + why);
    }
    return 1;
  }
  const auto sampler = registry.create<Sampler>({"sobol"});
  const double phase = phase_over_time(problem, choose_scales(problem, settings.scaling, *sampler), *sampler);
  return given > 0 ? given : windows_for_phase(phase);
}

Problem window_problem(const Problem& whole, int window, int count, const Model::Window* before) {
  if (count == 1) {
    return whole;
  }
  Problem problem = whole;
  const int axis = whole.domain.frame().time_axis();
  const Interval time = whole.domain.bounds()[axis];
  const double start = time.low + time.length() * window / count;
  problem.domain = whole.domain.with_time({start, time.low + time.length() * (window + 1) / count});
  problem.quantities = window_quantities(whole, window, count);
  if (before == nullptr) {
    return problem;
  }
  problem.initial.clear();
  const Vector reached = closed_form(before->ansatz, before->parameters);
  const std::vector<int> orders = derivative_orders(whole.equations, whole.unknowns.size(), axis, axis + 1);
  for (int unknown = 0; unknown < std::ssize(whole.unknowns); ++unknown) {
    Expr value = reached[unknown];
    for (Derivative along; std::ssize(along) < orders[unknown]; along.push_back(axis)) {
      const Expr at_start = restricted(value, axis, start);
      const Expr own = field(unknown, {}, along);
      problem.initial.push_back({own - at_start, to_string(own, whole.names()) + " continues the window before"});
      value = expand(diff(value, axis));
    }
  }
  return problem;
}

} // namespace pwnn
