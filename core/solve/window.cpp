#include "solve/window.hpp"

#include "pwnn/log.hpp"
#include "solve/saved_options.hpp"

#include <algorithm>
#include <utility>

namespace pwnn {

WindowSolver::WindowSolver(const Problem& problem, const Settings& settings, Registry& registry, int window,
                           Budget budget, const Clock& clock)
    : setup_(std::make_unique<Setup>(problem, settings, registry, window)), budget_(budget), clock_(clock) {
  for (Options stage : settings.train) {
    if (stage.integer_or("window", window + 1) == window + 1) {
      const double usual = stage.text("optimiser") == "gauss_newton" ? 500 : 20000;
      given_stages_.push_back(
          stage.set("steps", stage.number_or("steps", std::isinf(budget.steps) ? usual : budget.steps)));
    }
  }
}

void WindowSolver::rescale(const Options& scaling) {
  Settings settings = setup_->settings;
  settings.scaling = scaling;
  entrant_.reset();
  setup_ = std::make_unique<Setup>(setup_->problem, settings, setup_->registry, setup_->window);
}

void WindowSolver::start(const Observer& observer) {
  if (!given_stages_.empty()) {
    entrant_ = std::make_unique<Entrant>(*setup_, candidate_networks(*setup_).front());
    return;
  }
  entrant_ = race(*setup_, budget_, clock_, [&] { observer(std::nullopt); });
  planner_ = {clock_.seconds(), static_cast<double>(entrant_->training.steps())};
}

// The sizes of the fields were guessed. Where training shows them far off, it starts again with those it measured.
void WindowSolver::reconsider_scales() {
  const Training& training = entrant_->training;
  // The resolved recipe holds one [scaling], so several windows must keep to what their problems suggest.
  const bool given = setup_->settings.scaling.has("sizes") || setup_->settings.scaling.has("offsets");
  const bool guessed = (rescalings_ > 0 || !given) && setup_->settings.limits.integer("windows") == 1;
  if (!given_stages_.empty() || !guessed || rescalings_ >= 3 || training.steps() % 10 != 0 ||
      fraction(clock_.seconds()) > 0.5) {
    return;
  }
  if (const std::optional<Options> scaling = corrected_scaling(*entrant_)) {
    log_message(LogLevel::Debug, "starting again with the measured sizes of the fields");
    ++rescalings_;
    discarded_steps_ += training.steps();
    best_ = {};
    next_verdict_ = HUGE_VAL;
    rescale(*scaling);
  }
}

WindowSolver::End WindowSolver::next_given_stage() {
  Training& training = entrant_->training;
  for (std::size_t begun = training.stages().size();; ++begun) {
    if (begun > 0) {
      const Options& stage = given_stages_[begun - 1];
      if (training.steps_in_stage() <
          std::min(stage.integer("steps"), stage.integer_or("stop", stage.integer("steps")))) {
        return End::Running;
      }
    }
    if (begun == given_stages_.size()) {
      return End::Stages;
    }
    training.begin(given_stages_[begun]);
  }
}

// The extrapolation is cheap, and tells when the full verdict is worth its cost.
bool WindowSolver::meets_tolerance() {
  const Training& training = entrant_->training;
  const double residual = entrant_->trail.least_until(training.steps());
  const double aim = budget_.tolerance / 3;
  if (residual > next_verdict_ || !(entrant_->trail.extrapolated_error(training) <= aim)) {
    return false;
  }
  next_verdict_ = residual / 1.5;
  if (verdict().error > aim || !verdict().misfit.empty()) {
    verdict_.reset();
  }
  return verdict_.has_value();
}

WindowSolver::End WindowSolver::review(double now) {
  Training& training = entrant_->training;
  const bool automatic = given_stages_.empty();
  const bool second_order = training.stages().back().text("optimiser") == "gauss_newton";
  if (training.steps() % (second_order ? 2 : 100) == 0) {
    const bool record = entrant_->trail.observe(training);
    // With measurements the least residual is not the best fit, and given stages are run as given.
    const bool forward = setup_->problem.data.empty();
    if (record && automatic && forward) {
      best_ = training.save();
    }
    if (record && forward && budget_.stops_at_tolerance && meets_tolerance()) {
      return End::Tolerance;
    }
    if (automatic && !planner_.advance(training, entrant_->trail, budget_, now)) {
      return End::Stalled;
    }
  }
  const double for_verdict = automatic && second_order ? 4 * planner_.step_seconds(training, now) : 0;
  const bool spent = budget_.seconds_left(now) <= for_verdict || static_cast<double>(steps()) >= budget_.steps;
  const End of_stages = automatic ? End::Running : next_given_stage();
  return spent && of_stages == End::Running ? End::Budget : of_stages;
}

void WindowSolver::run(const Observer& observer) {
  try {
    while (end_ == End::Running) {
      if (entrant_) {
        reconsider_scales();
      }
      if (!entrant_) {
        start(observer);
        end_ = given_stages_.empty() ? End::Running : next_given_stage();
        continue;
      }
      const double loss = entrant_->training.step();
      end_ = review(clock_.seconds());
      observer(loss);
    }
  } catch (const Divergence& divergence) {
    end_ = End::Diverged;
    divergence_ = divergence.what();
  }
  if (!best_.arrays.empty()) {
    const long taken = entrant_->training.steps();
    entrant_->training.restore(std::exchange(best_, {}));
    discarded_steps_ += taken - entrant_->training.steps();
  }
}

double WindowSolver::fraction(double now) const {
  Budget whole = budget_;
  double planned = 0;
  for (const Options& stage : given_stages_) {
    planned += stage.number_or("stop", stage.number("steps"));
  }
  whole.steps = planned > 0 ? std::min(whole.steps, planned) : whole.steps;
  return whole.fraction(now, steps());
}

const Verdict& WindowSolver::verdict() {
  if (!verdict_) {
    verdict_ = judge(entrant_->training, entrant_->trail);
  }
  return *verdict_;
}

Archive WindowSolver::save() const {
  Archive state{{{"end", {static_cast<double>(end_)}},
                 {"start", {budget_.start}},
                 {"stage_start", {planner_.stage_start}},
                 {"first_step", {planner_.first_step}},
                 {"polishing", {planner_.polishing ? 1.0 : 0.0}},
                 {"rescalings", {static_cast<double>(rescalings_)}},
                 {"discarded_steps", {static_cast<double>(discarded_steps_)}},
                 {"next_verdict", {next_verdict_}}},
                {{"divergence", divergence_}}};
  state.add("scaling", save_options(setup_->settings.scaling));
  if (!entrant_) {
    return state; // A race is short, and is run again.
  }
  state.add("network", save_options(entrant_->training.first_network()));
  state.add("training", entrant_->training.save());
  state.add("trail", entrant_->trail.save());
  state.add("best", best_);
  return state;
}

void WindowSolver::restore(const Archive& state) {
  if (state.arrays.empty()) {
    return;
  }
  rescale(restore_options(state.part("scaling")));
  if (state.arrays.contains("training/parameters")) {
    entrant_ = std::make_unique<Entrant>(*setup_, restore_options(state.part("network")));
    entrant_->training.restore(state.part("training"));
    entrant_->trail.restore(state.part("trail"));
  }
  rescalings_ = static_cast<int>(state.number("rescalings"));
  discarded_steps_ = static_cast<long>(state.number("discarded_steps"));
  best_ = state.part("best");
  end_ = static_cast<End>(std::clamp(state.number("end"), 0.0, static_cast<double>(End::Diverged)));
  planner_ = {state.number("stage_start"), state.number("first_step"), state.number("polishing") != 0};
  next_verdict_ = state.number("next_verdict");
  divergence_ = state.text("divergence");
}

} // namespace pwnn
