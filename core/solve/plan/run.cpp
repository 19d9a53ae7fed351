#include "solve/plan/run.hpp"

#include "algebra/parallel/ranks.hpp"
#include "base/text.hpp"
#include "model/expr/traversal.hpp"
#include "model/problem/expressions.hpp"
#include "model/problem/homotopy.hpp"
#include "model/problem/narrow_features.hpp"
#include "model/problem/spectrum.hpp"
#include "pwnn/error.hpp"
#include "solve/dense/dense_driver.hpp"
#include "solve/driver/floating_piece.hpp"
#include "solve/driver/free_constant.hpp"
#include "solve/driver/missing_conditions.hpp"
#include "solve/driver/quantity_verdict.hpp"
#include "solve/driver/remarks.hpp"
#include "solve/eigen/eigen_driver.hpp"
#include "solve/march/march_driver.hpp"
#include "solve/steady/steady_driver.hpp"
#include "solve/windows/time_windows.hpp"
#include "solve/windows/window_quantities.hpp"

#include <algorithm>

namespace pwnn {
namespace {

struct Interruption {};

/// A run ends at most this long after its budget: so many seconds, or that share of it.
constexpr double grace_seconds = 0.8;
constexpr double grace_share = 0.08;
/// The steps may use this much of that. The rest is for the verdict.
constexpr double grace_for_steps = 0.5;
/// Snapshots are taken no more often than this, and take no more than that share of the time.
constexpr double snapshot_seconds = 0.2;
constexpr double snapshot_share = 0.02;

Outcome saved_outcome(const Archive& saved) {
  if (saved.arrays.empty()) {
    return {};
  }
  const auto* const name = std::ranges::find(end_names, saved.text("end"));
  if (name == end_names.end()) {
    throw InputError("the checkpoint's 'end' is damaged");
  }
  return {static_cast<End>(name - end_names.begin()), saved.text("divergence")};
}

/// Norms square the values, and the squares of smaller ones underflow.
constexpr double least_measurable = 1e-150;

bool has_immeasurable_constant(const Problem& problem) {
  return std::ranges::any_of(post_order(expressions_of(problem)), [](const Expr& e) {
    const double size = std::abs(e.constant().value_or(0));
    return size > 0 && size < least_measurable;
  });
}

} // namespace

std::unique_ptr<Driver> make_driver(DriverKind kind, const DriverInput& input) {
  switch (kind) {
  case DriverKind::Steady:
  case DriverKind::TimeAxis:
    return std::make_unique<SteadyDriver>(input);
  case DriverKind::Eigen:
    return std::make_unique<EigenDriver>(input);
  case DriverKind::March:
    return std::make_unique<MarchDriver>(input);
  case DriverKind::Dense:
    break;
  }
  return std::make_unique<DenseDriver>(input);
}

Run::Run(const Problem& problem, const FullPlan& plan, Registry& registry, Monitor& monitor, const Archive& saved,
         double seconds_spent)
    : problem_(problem), plan_(plan), settings_(plan.settings), registry_(registry), monitor_(monitor), saved_(saved),
      deadline_(saved.arrays.empty() ? seconds_spent : saved.number("seconds"),
                settings_.engine.distributed ? ranks::agree : nullptr),
      snapshot_(saved) {
  deadline_.most_bytes = settings_.limits.number("memory") * 0x1p30;
  deadline_.sharers = ranks::size();
  deadline_.on_pause = [this] { report(std::nullopt); };
  deadline_.on_wait = [this](double now) { return on_wait(now); };
}

void Run::allow_grace(double share) {
  const double seconds = settings_.limits.number_or("seconds", budget_for(settings_, 0, 1, 0, 0).seconds);
  deadline_.last_moment = seconds + share * std::max(grace_seconds, grace_share * seconds);
}

void Run::solve_windows() {
  count_ = count_windows(problem_, settings_, registry_);
  settings_.limits.set("windows", static_cast<double>(count_));
  for (const Options& stage : settings_.train) {
    if (stage.integer_or("window", 1) > count_) {
      throw InputError("[[train]]: 'window' is " + std::to_string(stage.integer("window")) +
                       ", but 'windows' under [run] is " + std::to_string(count_));
    }
  }
  for (int window = 0; window < count_ && !diverged() && !is_abandoned(); ++window) {
    solve_window(window);
  }
}

Solution Run::solve() {
  Solution solution{Status::NotConverged};
  // Ranks would not give a step up together.
  const DeadlineScope scope(settings_.engine.distributed ? nullptr : &deadline_);
  try {
    allow_grace(grace_for_steps);
    solve_windows();
    allow_grace(1);
    if (!is_interrupted_ && (has_model() || diverged())) {
      conclude(solution);
    }
  } catch (const Abandoned&) {
    solution = {Status::NotConverged};
  } catch (const Interruption&) {
    is_interrupted_ = true;
  }
  const DeadlineScope none(nullptr);
  if (is_interrupted_) {
    solution = {Status::Interrupted, "The run was interrupted, and can be resumed."};
    checkpoint_whole_state();
  } else if (has_model() && windows_.back().outcome.end == End::Budget && windows_.back().driver->is_on_its_way()) {
    windows_.back().outcome.end = End::Running;
    solution.can_go_on = true;
    checkpoint_whole_state();
  }
  if (solution.reason.empty()) {
    solution.reason =
        has_model() ? "The budget ended before the error could be estimated. Try a larger budget."
        : count_ > 1
            ? "The budget ended in window " + std::to_string(windows_.size()) + " of " + std::to_string(count_) +
                  ", so there is no model. Try a larger budget, or fewer `windows`."
            : "The budget ended during the set-up or the first step, so there is no model. Try a larger budget.";
  }
  if (has_model()) {
    solution.model = model();
    solution.noise = windows_.back().driver->noise();
    solution.reached = windows_.back().driver->cut_short_at();
  }
  solution.steps = steps();
  solution.resolved = resolved();
  solution.seconds = deadline_.now();
  solution.plan = plan_.summary;
  return solution;
}

void Run::checkpoint_whole_state() {
  if (is_between_steps_) {
    return; // `report` has done it.
  }
  if (!is_abandoned() && std::ssize(windows_) == count_) {
    monitor_.checkpoint(save(deadline_.now()));
  } else if (!snapshot_.arrays.empty()) {
    monitor_.checkpoint(snapshot_);
  }
}

bool Run::on_wait(double now) {
  const double seconds = settings_.limits.number_or("seconds", HUGE_VAL);
  monitor_.on_wait({steps(), now, now / seconds, NAN, steps() == 0 ? "setting up" : "working"});
  return is_interrupted_ = monitor_.interrupted();
}

long Run::steps() const {
  long total = 0;
  for (const WindowRun& run : windows_) {
    total += run.driver->steps();
  }
  return total;
}

void Run::solve_window(int window) {
  Settings settings = settings_;
  std::optional<Model::Window> before;
  if (window > 0) {
    windows_.back().driver->hand_on(settings);
    before = windows_.back().driver->windows().back();
  }
  const Archive saved = saved_.part("window" + std::to_string(window));
  const double start = saved.arrays.empty() ? deadline_.now() : saved.number("start");
  const Budget budget = budget_for(settings_, window, count_, start, steps());
  deadline_.end = budget.start + budget.seconds;
  const Problem problem = window_problem(problem_, window, count_, before ? &*before : nullptr);
  std::unique_ptr<Driver> driver = make_driver(
      plan_.driver, {problem, settings, registry_, window, budget, deadline_, [this] { return monitor_.workspace(); }});
  if (!saved.arrays.empty()) {
    driver->restore(saved);
  }
  windows_.push_back({std::move(driver), start, saved_outcome(saved)});
  follow(*windows_.back().driver, windows_.back().outcome, [this](double loss) { report(loss); });
}

Archive Run::save(double now) const {
  Archive state{{{"seconds", {now}}}, {{"driver", plan_.summary.driver}}};
  for (std::size_t window = 0; window < windows_.size(); ++window) {
    const WindowRun& run = windows_[window];
    Archive own = run.driver->save();
    own.arrays["start"] = {run.start};
    own.texts["end"] = end_names.at(static_cast<std::size_t>(run.outcome.end));
    own.texts["divergence"] = run.outcome.divergence;
    state.add("window" + std::to_string(window), own);
  }
  state.add("earlier_attempt", earlier_attempt);
  return state;
}

void Run::report(std::optional<double> loss) {
  const double now = deadline_.now();
  const Driver& current = *windows_.back().driver;
  bool interrupted = false;
  deadline_.off_the_clock([&] {
    if (loss) {
      const double fraction = (static_cast<double>(windows_.size()) - 1 + current.fraction(now)) / count_;
      Progress progress{steps(), now, fraction, *loss, current.stage(), {}, current.time_in_hand()};
      if (current.has_solution()) {
        progress.model = [this] { return model(); };
      }
      monitor_.on_step(progress);
    }
    interrupted = deadline_.agreed(monitor_.interrupted() ? 1 : 0) != 0;
    if (interrupted || (loss && monitor_.wants_checkpoint())) {
      monitor_.checkpoint(save(now));
    }
    if (now > next_snapshot_ && now > snapshot_seconds && !settings_.engine.distributed) {
      const Deadline watch;
      snapshot_ = save(now);
      next_snapshot_ = now + std::max(snapshot_seconds, watch.now() / snapshot_share);
    }
  });
  if (interrupted) {
    is_between_steps_ = true;
    throw Interruption{};
  }
}

Model Run::model() const {
  Model model{problem_.spectrum ? with_modes(problem_).names() : problem_.names()};
  for (const WindowRun& run : windows_) {
    std::ranges::move(run.driver->windows(), std::back_inserter(model.windows));
  }
  return model;
}

std::string Run::find_flaw(double error, bool is_ill_conditioned) const {
  std::string flaw = plan_.flaw.empty() ? find_free_constant(problem_) : plan_.flaw;
  flaw = flaw.empty() ? find_unsearched_feature(problem_) : flaw;
  if (flaw.empty() && error < least_measurable && has_immeasurable_constant(problem_)) {
    flaw = "The problem's values are so small that their squares underflow, so no error can be measured. State it in "
           "other units.";
  }
  // To cut the domain takes time. On steady patches the estimate finds a floating piece, and only its name is wanted.
  const bool may_converge = error <= tolerance_of(settings_) && plan_.driver != DriverKind::Steady;
  if (flaw.empty() && !problem_.spectrum && (may_converge || is_ill_conditioned)) {
    flaw = find_floating_piece(problem_);
  }
  // What a nonlinear equation needs depends on its solution, of which a poor one tells nothing.
  if (flaw.empty() && !problem_.is_inverse() && !is_linear(problem_) &&
      error <= std::max(tolerance_of(settings_), trusted_error)) {
    const Model solved = model();
    flaw = find_missing_conditions(problem_, &solved);
  }
  return flaw;
}

void Run::conclude(Solution& solution) {
  if (diverged()) {
    solution.status = Status::Diverged;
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
  if (std::string flaw = find_flaw(error, verdict.ill_conditioned); !flaw.empty()) {
    error = std::max(error, 1.0);
    verdict.misfit = std::move(flaw);
  }
  note_exact_fit(problem_, verdict);
  verdict.error = error;
  solution.quantities = joined_quantities(problem_, verdicts);
  solution.series = verdicts.back().series;
  solution.estimated_error = error;
  solution.residuals = verdict.residuals;
  solution.inferred = verdict.inferred;
  if (error <= tolerance_of(settings_) && verdict.misfit.empty()) {
    verdict.misfit = QuantityCheck(problem_, settings_.engine, [this] {
                       return model();
                     }).complaint(solution.quantities, windows_.back().outcome.end);
  }
  if (!(error <= tolerance_of(settings_)) || !verdict.misfit.empty()) {
    solution.status = Status::NotConverged;
    const End end = windows_[worst - verdicts.begin()].outcome.end;
    solution.reason = explain_failure(verdict, problem_.domain, tolerance_of(settings_), end);
  } else {
    solution.status = Status::Converged;
    solution.reason =
        "The estimated error, " + brief(error) + ", meets the tolerance, " + brief(tolerance_of(settings_)) + ".";
  }
  solution.reason += verdict.uncertainty + describe_unbounded(solution.quantities);
  if (const std::string remark = describe_quantity_parameters(problem_); !remark.empty()) {
    solution.reason += " " + remark;
  }
}

Settings Run::resolved() const {
  Settings resolved = settings_;
  for (const WindowRun& run : windows_) {
    if (run.driver->has_solution()) {
      run.driver->resolve(resolved);
    }
  }
  return resolved;
}

} // namespace pwnn
