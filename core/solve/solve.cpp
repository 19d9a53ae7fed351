#include "pwnn/solve.hpp"

#include "base/text.hpp"
#include "pwnn/error.hpp"
#include "solve/marching.hpp"
#include "solve/window.hpp"

#include <algorithm>

namespace pwnn {
namespace {

/// With no budget at all, a run that keeps improving without converging ends here.
constexpr double default_seconds = 300;

struct Interruption {};

class Run {
public:
  Run(const Problem& problem, const Settings& settings, Registry& registry, Monitor& monitor, const Archive* resume)
      : problem_(problem), settings_(complete(settings, registry)), registry_(registry), monitor_(monitor),
        resume_(resume), clock_(resume != nullptr ? resume->number("seconds") : 0, settings.engine.distributed),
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
      for (int window = 0; window < count_ && (window == 0 || windows_.back()->end() != WindowSolver::End::Diverged);
           ++window) {
        solve_window(window);
      }
      conclude(solution);
    } catch (const Interruption&) {
      solution.status = Status::Interrupted;
      solution.reason = "The run was interrupted, and can be resumed.";
    }
    if (std::ssize(windows_) == count_ && windows_.back()->training() != nullptr) {
      solution.model = model();
      solution.noise = windows_.back()->training()->evidence().noise;
    }
    solution.steps = steps();
    solution.resolved = resolved();
    solution.seconds = clock_.seconds();
    return solution;
  }

private:
  [[nodiscard]] long steps() const {
    long total = 0;
    for (const auto& window : windows_) {
      total += window->steps();
    }
    return total;
  }

  [[nodiscard]] double tolerance() const { return settings_.limits.number_or("tolerance", 1e-3); }

  /// An equal share of what is left, so that what one window saves goes to the later ones.
  [[nodiscard]] Budget budget_for(int window, double start) const {
    const Options& limits = settings_.limits;
    const bool open = !limits.has("seconds") && !limits.has("steps") && settings_.train.empty();
    // A resolved recipe says where each stage stopped, and must not stop sooner.
    const bool repeats = !settings_.train.empty() && settings_.train.back().has("stop");
    const double seconds = limits.number_or("seconds", open ? default_seconds : HUGE_VAL);
    const double steps_left = limits.number_or("steps", HUGE_VAL) - static_cast<double>(steps());
    return {start, std::max(seconds - start, 1e-9) / (count_ - window),
            std::max(std::floor(steps_left / (count_ - window)), 1.0), tolerance() / (count_ == 1 ? 1 : 3 * count_),
            open || (limits.has("tolerance") && !repeats)};
  }

  void solve_window(int window) {
    Settings settings = settings_;
    const Training* before = window == 0 ? nullptr : windows_.back()->training();
    if (before != nullptr) {
      settings.network = before->first_network();
    }
    const Archive saved = resume_ != nullptr ? resume_->part("window" + std::to_string(window)) : Archive{};
    const Budget budget = budget_for(window, saved.arrays.empty() ? clock_.seconds() : saved.number("start"));
    auto solver = std::make_unique<WindowSolver>(window_problem(problem_, window, count_, before), settings, registry_,
                                                 window, budget, clock_);
    solver->restore(saved);
    windows_.push_back(std::move(solver));
    windows_.back()->run([this](std::optional<double> loss) { report(loss); });
  }

  void report(std::optional<double> loss) {
    const double now = clock_.seconds();
    const WindowSolver& current = *windows_.back();
    bool interrupted = false;
    clock_.pause_for([&] {
      if (loss) {
        const double fraction = (static_cast<double>(windows_.size()) - 1 + current.fraction(now)) / count_;
        monitor_.on_step({steps(), now, fraction, *loss, current.training()->stages().back().text("optimiser"),
                          [this] { return model(); }});
      }
      interrupted = clock_.agreed(monitor_.interrupted() ? 1 : 0) != 0;
      if (interrupted || (loss && monitor_.wants_checkpoint())) {
        Archive state{{{"seconds", {now}}}};
        for (std::size_t window = 0; window < windows_.size(); ++window) {
          state.add("window" + std::to_string(window), windows_[window]->save());
        }
        monitor_.checkpoint(state);
      }
    });
    if (interrupted) {
      throw Interruption{};
    }
  }

  [[nodiscard]] Model model() const {
    Model model{problem_.names()};
    for (const auto& window : windows_) {
      const Domain& domain = window->setup().problem.domain;
      const double end = domain.frame().time ? domain.bounds()[domain.frame().time_axis()].high : 0;
      model.windows.push_back({end, window->training()->trial().ansatz, window->training()->trial().parameters});
    }
    return model;
  }

  void conclude(Solution& solution) {
    if (windows_.back()->end() == WindowSolver::End::Diverged) {
      solution.reason = "The loss is not finite: " + windows_.back()->divergence() + ".";
      return;
    }
    // Each window inherits the errors of those before it.
    WindowSolver* worst = windows_.front().get();
    double error = 0;
    for (const auto& window : windows_) {
      error += window->verdict().error;
      worst = window->verdict().error > worst->verdict().error ? window.get() : worst;
    }
    Verdict verdict = worst->verdict();
    verdict.error = error;
    solution.estimated_error = error;
    solution.residuals = verdict.residuals;
    solution.inferred = verdict.inferred;
    if (error > tolerance() || !verdict.misfit.empty()) {
      solution.status = Status::NotConverged;
      const bool out_of_budget = worst->end() == WindowSolver::End::Budget || worst->end() == WindowSolver::End::Stages;
      solution.reason = explain_failure(verdict, problem_.domain, tolerance(), out_of_budget);
    } else {
      solution.status = Status::Converged;
      solution.reason = "The estimated error, " + brief(error) + ", meets the tolerance, " + brief(tolerance()) + ".";
    }
    solution.reason += verdict.uncertainty;
  }

  /// The stages as they were taken. The budget and the clock have no say in a repeat.
  [[nodiscard]] Settings resolved() const {
    Settings resolved = settings_;
    if (windows_.front()->training() == nullptr) {
      return resolved;
    }
    const Setup& setup = windows_.front()->setup();
    resolved.network = windows_.front()->training()->first_network();
    resolved.loss = setup.loss.options();
    if (count_ == 1) {
      resolved.scaling = setup.scaling();
      const Options choices = setup.loss.method_choices();
      for (const auto& [key, value] : choices.values()) {
        resolved.method.options.set(key, value);
      }
    }
    resolved.limits.erase("seconds");
    resolved.limits.erase("steps");
    resolved.train.clear();
    for (std::size_t window = 0; window < windows_.size() && windows_[window]->training() != nullptr; ++window) {
      for (Options stage : windows_[window]->training()->stages()) {
        resolved.train.push_back(count_ == 1 ? stage : stage.set("window", static_cast<double>(window + 1)));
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
  std::vector<std::unique_ptr<WindowSolver>> windows_;
};

} // namespace

Solution solve(const Problem& problem, const Settings& settings, Registry& registry, Monitor& monitor,
               const Archive* resume) {
  try {
    return Run(problem, settings, registry, monitor, resume).solve();
  } catch (const Unsupported& refusal) {
    Solution solution{Status::Unsupported, refusal.what()};
    solution.resolved = settings;
    return solution;
  }
}

std::string why_unsupported(const Problem& problem, const Selection& method, Registry& registry) {
  try {
    const Setup setup(problem, complete({method}, registry), registry);
    return {};
  } catch (const Unsupported& refusal) {
    return refusal.what();
  }
}

} // namespace pwnn
