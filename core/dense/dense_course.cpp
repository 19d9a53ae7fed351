#include "dense/dense_course.hpp"

#include "course/saved_options.hpp"
#include "dense/judge.hpp"
#include "pwnn/log.hpp"

#include <algorithm>
#include <utility>

namespace pwnn {

DenseCourse::DenseCourse(const Assignment& assignment)
    : setup_(std::make_unique<Setup>(assignment.problem, assignment.settings, assignment.registry, assignment.window)),
      budget_(assignment.budget), clock_(assignment.clock) {
  for (Options stage : assignment.settings.train) {
    if (stage.integer_or("window", assignment.window + 1) == assignment.window + 1) {
      const double usual = stage.text("optimiser") == "gauss_newton" ? 500 : 20000;
      given_stages_.push_back(
          stage.set("steps", stage.number_or("steps", std::isinf(budget_.steps) ? usual : budget_.steps)));
    }
  }
}

void DenseCourse::rescale(const Options& scaling) {
  Settings settings = setup_->settings;
  settings.scaling = scaling;
  entrant_.reset();
  setup_ = std::make_unique<Setup>(setup_->problem, settings, setup_->registry, setup_->window);
}

End DenseCourse::prepare(const Pause& pause) {
  if (!automatic()) {
    if (entrant_) {
      return End::Running;
    }
    entrant_ = std::make_unique<Entrant>(*setup_, candidate_networks(*setup_).front());
    return next_given_stage();
  }
  if (entrant_) {
    reconsider_scales();
  }
  while (!entrant_) {
    entrant_ = race(*setup_, budget_, clock_, pause);
    planner_ = {clock_.seconds(), static_cast<double>(entrant_->training.steps())};
    reconsider_scales();
  }
  return End::Running;
}

// The sizes of the fields were guessed. Where training shows them far off, it starts again with those it measured.
void DenseCourse::reconsider_scales() {
  const Training& training = entrant_->training;
  // The resolved recipe holds one [scaling], so several windows must keep to what their problems suggest.
  const bool given = setup_->settings.scaling.has("sizes") || setup_->settings.scaling.has("offsets");
  const bool guessed = (rescalings_ > 0 || !given) && setup_->settings.limits.integer("windows") == 1;
  if (!guessed || rescalings_ >= 3 || training.steps() % 10 != 0 || fraction(clock_.seconds()) > 0.5) {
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

bool DenseCourse::given_stage_is_over() const {
  const Training& training = entrant_->training;
  if (training.stages().empty()) {
    return true;
  }
  const Options& stage = given_stages_[training.stages().size() - 1];
  const int steps = stage.integer("steps");
  return training.steps_in_stage() >= std::min(steps, stage.integer_or("stop", steps));
}

End DenseCourse::next_given_stage() {
  Training& training = entrant_->training;
  while (given_stage_is_over()) {
    if (training.stages().size() == given_stages_.size()) {
      return End::Stages;
    }
    training.begin(given_stages_[training.stages().size()]);
  }
  return End::Running;
}

// The extrapolation is cheap, and tells when the full verdict is worth its cost.
bool DenseCourse::meets_tolerance() {
  const Training& training = entrant_->training;
  const double residual = entrant_->trail.least_until(training.steps());
  const double aim = budget_.tolerance / 3;
  if (residual > next_verdict_ || !(entrant_->trail.extrapolated_error(training) <= aim)) {
    return false;
  }
  next_verdict_ = residual / 1.5;
  if (Verdict tried = verdict(); tried.error <= aim && tried.misfit.empty()) {
    verdict_ = std::move(tried);
  }
  return verdict_.has_value();
}

bool DenseCourse::budget_is_spent(double now) const {
  const bool second_order = stage() == "gauss_newton";
  const double for_verdict = automatic() && second_order ? 4 * planner_.step_seconds(entrant_->training, now) : 0;
  return budget_.seconds_left(now) <= for_verdict || static_cast<double>(steps()) >= budget_.steps;
}

Move DenseCourse::review(double now) {
  const Training& training = entrant_->training;
  plan_ = {};
  if (training.steps() % (stage() == "gauss_newton" ? 2 : 100) == 0) {
    const bool record = entrant_->trail.observe(training);
    // With measurements the least residual is not the best fit, and given stages are run as given.
    const bool forward = setup_->problem.data.empty();
    if (record && automatic() && forward) {
      best_ = training.save();
    }
    if (record && forward && budget_.stops_at_tolerance && meets_tolerance()) {
      return Move::end(End::Tolerance);
    }
    if (automatic()) {
      plan_ = planner_.plan(training, entrant_->trail, budget_, now);
    }
  }
  if (plan_.stalled) {
    return Move::end(End::Stalled);
  }
  if (automatic() ? plan_.stage.has_value() : given_stage_is_over()) {
    return Move::adapt();
  }
  return budget_is_spent(now) ? Move::end(End::Budget) : Move::go_on();
}

End DenseCourse::adapt(double now) {
  if (automatic()) {
    planner_.begin(plan_, entrant_->training, entrant_->trail, now);
  } else if (next_given_stage() == End::Stages) {
    return End::Stages;
  }
  return budget_is_spent(now) ? End::Budget : End::Running;
}

void DenseCourse::finish() {
  if (!best_.arrays.empty()) {
    const long taken = entrant_->training.steps();
    entrant_->training.restore(std::exchange(best_, {}));
    discarded_steps_ += taken - entrant_->training.steps();
  }
}

double DenseCourse::fraction(double now) const {
  Budget whole = budget_;
  double planned = 0;
  for (const Options& stage : given_stages_) {
    planned += stage.number_or("stop", stage.number("steps"));
  }
  whole.steps = planned > 0 ? std::min(whole.steps, planned) : whole.steps;
  return whole.fraction(now, steps());
}

Verdict DenseCourse::verdict() {
  return verdict_ ? *verdict_ : judge(entrant_->training, entrant_->trail);
}

std::vector<Model::Window> DenseCourse::windows() const {
  const Trial& trial = entrant_->training.trial();
  return {{end_time(setup_->problem.domain), trial.ansatz, trial.parameters}};
}

// The stages as they were taken. The budget and the clock have no say in a repeat.
void DenseCourse::resolve(Settings& settings) const {
  const bool alone = settings.limits.integer("windows") == 1;
  if (setup_->window == 0) {
    settings.network = entrant_->training.first_network();
    settings.loss = setup_->loss.options();
    settings.limits.erase("seconds");
    settings.limits.erase("steps");
    settings.train.clear();
  }
  if (alone) {
    settings.scaling = setup_->scaling();
    const Options choices = setup_->loss.method_choices();
    for (const auto& [key, value] : choices.values()) {
      settings.method.options.set(key, value);
    }
  }
  for (Options stage : entrant_->training.stages()) {
    settings.train.push_back(alone ? stage : stage.set("window", static_cast<double>(setup_->window + 1)));
  }
}

Archive DenseCourse::save() const {
  Archive state{{{"stage_start", {planner_.stage_start}},
                 {"first_step", {planner_.first_step}},
                 {"polishing", {planner_.polishing ? 1.0 : 0.0}},
                 {"rescalings", {static_cast<double>(rescalings_)}},
                 {"discarded_steps", {static_cast<double>(discarded_steps_)}},
                 {"next_verdict", {next_verdict_}}}};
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

void DenseCourse::restore(const Archive& state) {
  rescale(restore_options(state.part("scaling")));
  if (state.arrays.contains("training/parameters")) {
    entrant_ = std::make_unique<Entrant>(*setup_, restore_options(state.part("network")));
    entrant_->training.restore(state.part("training"));
    entrant_->trail.restore(state.part("trail"));
  }
  rescalings_ = static_cast<int>(state.number("rescalings"));
  discarded_steps_ = static_cast<long>(state.number("discarded_steps"));
  best_ = state.part("best");
  planner_ = {state.number("stage_start"), state.number("first_step"), state.number("polishing") != 0};
  next_verdict_ = state.number("next_verdict");
}

} // namespace pwnn
