#include "dense/dense_course.hpp"

#include "base/text.hpp"
#include "course/saved_options.hpp"
#include "dense/candidates.hpp"
#include "dense/judge.hpp"
#include "dense/race_rules.hpp"
#include "dense/rescaling.hpp"
#include "formulation/terms.hpp"
#include "pwnn/log.hpp"

#include <algorithm>
#include <utility>

namespace pwnn {
namespace {

constexpr long first_order_round = 100;  // steps between looks at the held-out residual, which costs many of theirs
constexpr int verdicts_to_call_free = 2; // one may be chance
constexpr double tolerance_margin = 3;   // the estimate can be that far below the error
constexpr double fall_to_retry = 1.5;    // of the residual, before another verdict is worth its cost
constexpr double steps_per_verdict = 4;  // its cost, which the budget must leave room for

/// A [scaling] table from the size of the entrant's fields, if that is far from the size that was assumed.
std::optional<Options> corrected_scaling(const Entrant& entrant) {
  const auto& [training, validation] = entrant;
  const Setup& setup = training.setup();
  const double residual = validation.residual(training);
  const Points fields = validation.fields(training, training.trial().parameters);
  Scales scales = setup.scales;
  bool changed = false;
  for (int field = 0; field < std::ssize(setup.problem.unknowns); ++field) {
    FieldScale measured{0, column_rms(fields, field, true)};
    for (std::size_t i = 0; i < fields.size(); ++i) {
      measured.offset += fields[i][field] / static_cast<double>(fields.size());
    }
    if (const auto corrected = corrected_scale({scales.offsets[field], scales.sizes[field]}, measured, residual)) {
      scales.offsets[field] = corrected->offset;
      scales.sizes[field] = corrected->size;
      changed = true;
    }
  }
  return changed ? std::optional(with_scales(setup.settings.scaling, setup.problem, scales)) : std::nullopt;
}

} // namespace

DenseCourse::DenseCourse(const Assignment& assignment)
    : setup_(std::make_unique<Setup>(assignment.problem, assignment.settings, assignment.registry, assignment.window)),
      budget_(assignment.budget), clock_(assignment.clock) {
  for (Options stage : assignment.settings.train) {
    if (stage.integer_or("window", assignment.window + 1) == assignment.window + 1) {
      given_stages_.push_back(
          stage.set("steps", stage.number_or("steps", default_length(optimiser_of(stage), budget_.steps))));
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
    stage_start_ = clock_.seconds();
    first_step_ = entrant_->training.steps();
    polishing_ = false;
    reconsider_scales();
  }
  return End::Running;
}

void DenseCourse::reconsider_scales() {
  const Training& training = entrant_->training;
  const Options& scaling = setup_->settings.scaling;
  const bool stated = rescalings_ == 0 && (scaling.has("sizes") || scaling.has("offsets"));
  if (!may_rescale({.given = stated || !scaling.boolean("automatic"),
                    .windows = setup_->settings.limits.integer("windows"),
                    .rescalings = rescalings_,
                    .step = training.steps(),
                    .spent = fraction(clock_.seconds())})) {
    return;
  }
  if (const std::optional<Options> corrected = corrected_scaling(*entrant_)) {
    log_message(LogLevel::Debug, "starting again with the measured sizes of the fields");
    ++rescalings_;
    discarded_steps_ += training.steps();
    best_ = {};
    next_verdict_ = HUGE_VAL;
    rescale(*corrected);
  }
}

bool DenseCourse::given_stage_is_over() const {
  const Training& training = entrant_->training;
  if (training.stages_begun() == 0) {
    return true;
  }
  const Options& stage = given_stages_[training.stages_begun() - 1];
  const int steps = stage.integer("steps");
  return training.stage().taken >= std::min(steps, stage.integer_or("stop", steps));
}

End DenseCourse::next_given_stage() {
  Training& training = entrant_->training;
  while (given_stage_is_over()) {
    if (training.stages_begun() == given_stages_.size()) {
      return End::Stages;
    }
    training.begin(given_stages_[training.stages_begun()]);
  }
  return End::Running;
}

double DenseCourse::step_seconds(double now) const {
  return (now - stage_start_) / static_cast<double>(std::max(entrant_->training.steps() - first_step_, 1L));
}

Standing DenseCourse::standing(double now) const {
  const Training& training = entrant_->training;
  const Options& network = training.network();
  const bool grows = setup_->settings.network.boolean("grow") && network.has("widths");
  return {
      .record = entrant_->validation.record(),
      .step = training.steps(),
      .age = training.stage().taken,
      .stages = training.stages_begun(),
      .rows = training.stage().rows,
      .polishing = polishing_,
      .single_precision = setup_->settings.engine.single_precision,
      .data_weight = setup_->problem.data.empty() ? std::nullopt : std::optional(training.stage().data_weight),
      .steps_left = budget_.steps - static_cast<double>(training.steps()),
      .steps_in_time = budget_.seconds_left(now) / step_seconds(now),
      .spent = budget_.fraction(now, training.steps()),
      .memory = setup_->memory(),
      .parameters = training.trial().parameters.size(),
      .widths = grows ? std::optional(network.numbers("widths")) : std::nullopt,
      .parameters_with = [this, &network](const auto& widths) { return count_parameters(*setup_, network, widths); }};
}

void DenseCourse::begin_planned_stage(double now) {
  auto& [training, validation] = *entrant_;
  Options table = training.tables().back();
  table.erase("widths");
  std::string why;
  if (const auto* reweigh = std::get_if<plans::Reweigh>(&plan_)) {
    table.set("data_weight", reweigh->data_weight);
    why = "weighting the equations more";
  } else if (const auto* widen = std::get_if<plans::Widen>(&plan_)) {
    table.set("widths", widen->widths).set("rows", static_cast<double>(widen->rows));
    why = "widening";
  } else {
    table.set("rows", static_cast<double>(std::get<plans::Polish>(plan_).rows));
    polishing_ = true;
    why = "polishing";
  }
  // Points picked by residual lose the sampler's evenness, which is worth more while the residual is spread out.
  training.begin(table.set("adaptive", !setup_->loss.is_energy() && validation.is_concentrated(training)));
  stage_start_ = now;
  first_step_ = training.steps();
  log_message(LogLevel::Debug, "step " + std::to_string(first_step_) + " at " + brief(now) + " s, residual " +
                                   brief(validation.record().least_until(first_step_)) + ": " + why + ", " +
                                   std::to_string(training.trial().parameters.size()) + " parameters");
}

// The extrapolation is cheap, and tells when the full verdict is worth its cost.
bool DenseCourse::reaches_verdict() {
  const Training& training = entrant_->training;
  const double residual = entrant_->validation.record().least_until(training.steps());
  const double aim = budget_.tolerance / tolerance_margin;
  if (residual > next_verdict_ || !(entrant_->validation.extrapolated_error(training) <= aim)) {
    return false;
  }
  next_verdict_ = residual / fall_to_retry;
  Verdict tried = verdict();
  // A later network may be unable to show a free mode that earlier ones agreed on.
  free_verdicts_ = tried.ill_conditioned && tried.error >= 1 ? free_verdicts_ + 1 : 0;
  if ((tried.error <= aim && tried.misfit.empty()) || free_verdicts_ >= verdicts_to_call_free) {
    verdict_ = std::move(tried);
  }
  return verdict_.has_value();
}

bool DenseCourse::budget_is_spent(double now) const {
  const bool second_order = entrant_->training.stage().optimiser == OptimiserKind::GaussNewton;
  const double for_verdict = automatic() && second_order ? steps_per_verdict * step_seconds(now) : 0;
  return budget_.seconds_left(now) <= for_verdict || static_cast<double>(steps()) >= budget_.steps;
}

Move DenseCourse::review(double now) {
  const Training& training = entrant_->training;
  const bool second_order = training.stage().optimiser == OptimiserKind::GaussNewton;
  plan_ = plans::Stay{};
  if (training.steps() % (second_order ? steps_per_round : first_order_round) == 0) {
    const bool record = entrant_->validation.observe(training);
    // With measurements the least residual is not the best fit, and given stages are run as given.
    const bool forward = setup_->problem.data.empty();
    if (record && automatic() && forward) {
      best_ = training.save();
    }
    if (record && forward && budget_.stops_at_tolerance && reaches_verdict()) {
      return Move::end(free_verdicts_ > 0 ? End::Stalled : End::Tolerance);
    }
    if (automatic()) {
      plan_ = plan_next(standing(now));
    }
  }
  if (std::holds_alternative<plans::Stop>(plan_)) {
    return Move::end(End::Stalled);
  }
  if (automatic() ? !std::holds_alternative<plans::Stay>(plan_) : given_stage_is_over()) {
    return Move::adapt();
  }
  return budget_is_spent(now) ? Move::end(End::Budget) : Move::go_on();
}

End DenseCourse::adapt(double now) {
  if (automatic()) {
    begin_planned_stage(now);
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
  return verdict_ ? *verdict_ : judge(entrant_->training, entrant_->validation);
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
  for (Options stage : entrant_->training.tables()) {
    settings.train.push_back(alone ? stage : stage.set("window", static_cast<double>(setup_->window + 1)));
  }
}

Archive DenseCourse::save() const {
  Archive state{{{"stage_start", {stage_start_}},
                 {"first_step", {static_cast<double>(first_step_)}},
                 {"polishing", {polishing_ ? 1.0 : 0.0}},
                 {"rescalings", {static_cast<double>(rescalings_)}},
                 {"discarded_steps", {static_cast<double>(discarded_steps_)}},
                 {"next_verdict", {next_verdict_}}}};
  state.add("scaling", save_options(setup_->settings.scaling));
  if (!entrant_) {
    return state; // A race is short, and is run again.
  }
  state.add("network", save_options(entrant_->training.first_network()));
  state.add("training", entrant_->training.save());
  state.add("trail", entrant_->validation.save());
  state.add("best", best_);
  return state;
}

void DenseCourse::restore(const Archive& state) {
  rescale(restore_options(state.part("scaling")));
  if (state.arrays.contains("training/parameters")) {
    entrant_ = std::make_unique<Entrant>(*setup_, restore_options(state.part("network")));
    entrant_->training.restore(state.part("training"));
    entrant_->validation.restore(state.part("trail"));
  }
  rescalings_ = static_cast<int>(state.number("rescalings"));
  discarded_steps_ = static_cast<long>(state.number("discarded_steps"));
  best_ = state.part("best");
  stage_start_ = state.number("stage_start");
  first_step_ = static_cast<long>(state.number("first_step"));
  polishing_ = state.number("polishing") != 0;
  next_verdict_ = state.number("next_verdict");
}

} // namespace pwnn
