#include "pwnn/solve.hpp"

#include "base/text.hpp"
#include "model/problem/expressions.hpp"
#include "model/problem/spectrum.hpp"
#include "pwnn/error.hpp"
#include "pwnn/log.hpp"
#include "solve/driver/free_constant.hpp"
#include "solve/driver/loop.hpp"
#include "solve/driver/settings.hpp"
#include "solve/plan/drivers.hpp"
#include "solve/plan/restated.hpp"
#include "solve/windows/time_windows.hpp"
#include "solve/windows/window_quantities.hpp"

#include <algorithm>

namespace pwnn {
namespace {

struct Interruption {};

/// The driver of one time window, and how it stands.
struct WindowRun {
  std::unique_ptr<Driver> driver;
  double start = 0; ///< On the run's clock.
  Outcome outcome = {};

  [[nodiscard]] Archive save() const {
    Archive state = driver->save();
    state.arrays["start"] = {start};
    state.arrays["end"] = {static_cast<double>(outcome.end)};
    state.texts["divergence"] = outcome.divergence;
    return state;
  }
};

Outcome saved_outcome(const Archive& saved) {
  if (saved.arrays.empty()) {
    return {};
  }
  return {static_cast<End>(std::clamp(saved.number("end"), 0.0, static_cast<double>(End::Memory))),
          saved.text("divergence")};
}

class Run {
public:
  Run(const Problem& problem, const Settings& settings, Registry& registry, Monitor& monitor, const Archive* resume,
      double seconds_spent)
      : problem_(problem),
        settings_(complete(with_trial_space(problem, settings, resume != nullptr ? resume->part("window0") : Archive{}),
                           registry)),
        registry_(registry), monitor_(monitor), resume_(resume),
        clock_(resume != nullptr ? resume->number("seconds") : seconds_spent, settings.engine.distributed),
        count_(count_windows(problem, settings_, registry)) {
    settings_.limits.set("windows", static_cast<double>(count_));
    for (const Options& stage : settings_.train) {
      if (stage.integer_or("window", 1) > count_) {
        throw InputError("[[train]]: 'window' is " + std::to_string(stage.integer("window")) +
                         ", but 'windows' under [run] is " + std::to_string(count_));
      }
    }
  }

  Solution solve() {
    Solution solution;
    try {
      for (int window = 0; window < count_ && !diverged(); ++window) {
        solve_window(window);
      }
      conclude(solution);
      if (windows_.back().outcome.end == End::Budget && windows_.back().driver->is_on_its_way()) {
        windows_.back().outcome.end = End::Running;
        solution.can_go_on = true;
        take_checkpoint(clock_.seconds());
      }
    } catch (const Interruption&) {
      solution.status = Status::Interrupted;
      solution.reason = "The run was interrupted, and can be resumed.";
    }
    if (std::ssize(windows_) == count_ && windows_.back().driver->has_solution()) {
      solution.model = model();
      solution.noise = windows_.back().driver->noise();
      solution.reached = windows_.back().driver->cut_short_at();
    }
    solution.steps = steps();
    solution.resolved = resolved();
    solution.seconds = clock_.seconds();
    return solution;
  }

  [[nodiscard]] bool is_stuck() const { return !windows_.empty() && windows_.back().driver->is_stuck(); }

private:
  [[nodiscard]] long steps() const {
    long total = 0;
    for (const WindowRun& run : windows_) {
      total += run.driver->steps();
    }
    return total;
  }

  [[nodiscard]] bool diverged() const { return !windows_.empty() && windows_.back().outcome.end == End::Diverged; }
  [[nodiscard]] double tolerance() const { return tolerance_of(settings_); }

  void solve_window(int window) {
    Settings settings = settings_;
    std::optional<Model::Window> before;
    if (window > 0) {
      windows_.back().driver->hand_on(settings);
      before = windows_.back().driver->windows().back();
    }
    const Archive saved = resume_ != nullptr ? resume_->part("window" + std::to_string(window)) : Archive{};
    const double start = saved.arrays.empty() ? clock_.seconds() : saved.number("start");
    const Budget budget = budget_for(settings_, window, count_, start, steps());
    const Problem problem = window_problem(problem_, window, count_, before ? &*before : nullptr);
    windows_.push_back(
        {make_driver({problem, settings, registry_, window, budget, clock_, [this] { return monitor_.workspace(); }},
                     saved),
         start, saved_outcome(saved)});
    follow(*windows_.back().driver, windows_.back().outcome, clock_,
           [this](std::optional<double> loss) { report(loss); });
  }

  void take_checkpoint(double now) {
    Archive state{{{"seconds", {now}}}};
    for (std::size_t window = 0; window < windows_.size(); ++window) {
      state.add("window" + std::to_string(window), windows_[window].save());
    }
    monitor_.checkpoint(state);
  }

  void report(std::optional<double> loss) {
    const double now = clock_.seconds();
    const Driver& current = *windows_.back().driver;
    bool interrupted = false;
    clock_.pause_for([&] {
      if (loss) {
        const double fraction = (static_cast<double>(windows_.size()) - 1 + current.fraction(now)) / count_;
        Progress progress{steps(), now, fraction, *loss, current.stage(), {}, current.time_in_hand()};
        if (current.has_solution()) {
          progress.model = [this] { return model(); };
        }
        monitor_.on_step(progress);
      }
      interrupted = clock_.agreed(monitor_.interrupted() ? 1 : 0) != 0;
      if (interrupted || (loss && monitor_.wants_checkpoint())) {
        take_checkpoint(now);
      }
    });
    if (interrupted) {
      throw Interruption{};
    }
  }

  [[nodiscard]] Model model() const {
    Model model{problem_.spectrum ? with_modes(problem_).names() : problem_.names()};
    for (const WindowRun& run : windows_) {
      std::ranges::move(run.driver->windows(), std::back_inserter(model.windows));
    }
    return model;
  }

  void conclude(Solution& solution) {
    if (diverged()) {
      solution.reason = "The loss is not finite: " + windows_.back().outcome.divergence + ".";
      return;
    }
    std::vector<Verdict> verdicts;
    for (const WindowRun& run : windows_) {
      verdicts.push_back(run.driver->verdict());
    }
    const auto worst = std::ranges::max_element(verdicts, {}, &Verdict::error);
    // Each window inherits the errors of those before it.
    double error = 0;
    std::ranges::for_each(verdicts, [&](const Verdict& own) { error += own.error; });
    Verdict verdict = *worst;
    if (std::string freedom = find_free_constant(problem_); !freedom.empty()) {
      error = std::max(error, 1.0);
      verdict.misfit = std::move(freedom);
    }
    verdict.error = error;
    solution.quantities = joined_quantities(problem_, verdicts);
    solution.series = verdicts.back().series;
    solution.estimated_error = error;
    solution.residuals = verdict.residuals;
    solution.inferred = verdict.inferred;
    if (error > tolerance() || !verdict.misfit.empty()) {
      solution.status = Status::NotConverged;
      const End end = windows_[worst - verdicts.begin()].outcome.end;
      solution.reason = explain_failure(verdict, problem_.domain, tolerance(), end);
    } else {
      solution.status = Status::Converged;
      solution.reason = "The estimated error, " + brief(error) + ", meets the tolerance, " + brief(tolerance()) + ".";
    }
    solution.reason += verdict.uncertainty;
  }

  [[nodiscard]] Settings resolved() const {
    Settings resolved = settings_;
    for (const WindowRun& run : windows_) {
      if (run.driver->has_solution()) {
        run.driver->resolve(resolved);
      }
    }
    return resolved;
  }

  const Problem& problem_;
  Settings settings_;
  Registry& registry_;
  Monitor& monitor_;
  const Archive* resume_;
  Clock clock_;
  int count_;
  std::vector<WindowRun> windows_;
};

} // namespace

Solution solve(const Problem& problem, const Settings& settings, Registry& registry, Monitor& monitor,
               const Archive* resume) {
  const Settings chosen = with_trial_space(problem, settings, resume != nullptr ? resume->part("window0") : Archive{});
  if (const std::optional<Restatement> restatement = restatement_for(problem, chosen)) {
    return solve_restated(*restatement, chosen, registry, monitor, resume);
  }
  try {
    Run run(problem, settings, registry, monitor, resume, 0);
    Solution solution = run.solve();
    if (!run.is_stuck() || settings.network.has("type") || solution.status == Status::Interrupted ||
        has_sources(problem) || solution.seconds > settings.limits.number_or("seconds", HUGE_VAL) / 2) {
      return solution;
    }
    // Where a diffusion vanishes with the solution, the least undershoot makes a march run it backwards.
    log_message(LogLevel::Info, "the march is stuck, so one network takes all the time at once");
    Settings dense = settings;
    dense.network.set("type", std::string("mlp"));
    return Run(problem, dense, registry, monitor, nullptr, solution.seconds).solve();
  } catch (const Unsupported& refusal) {
    Solution solution{Status::Unsupported, refusal.what()};
    solution.resolved = settings;
    return solution;
  }
}

std::string why_unsupported(const Problem& problem, const Selection& method, Registry& registry) {
  try {
    const Clock clock(0, false);
    const Settings settings = with_trial_space(problem, {method}, {});
    const std::optional<Restatement> restatement = restatement_for(problem, settings);
    make_driver({restatement ? restatement->problem() : problem, complete(settings, registry), registry, 0, {}, clock},
                {});
    return {};
  } catch (const Unsupported& refusal) {
    return refusal.what();
  }
}

} // namespace pwnn
