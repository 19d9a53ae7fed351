#include "solve/dense/dense_driver.hpp"

#include "base/text.hpp"
#include "form/loss/terms.hpp"
#include "pwnn/log.hpp"
#include "solve/dense/assessment.hpp"
#include "solve/dense/candidates.hpp"
#include "solve/dense/race_rules.hpp"
#include "solve/dense/rescaling.hpp"
#include "solve/driver/saved_options.hpp"

#include <algorithm>
#include <utility>

namespace pwnn {
namespace {

constexpr long first_order_round = 100;  // steps between looks at the held-out residual, which costs many of theirs
constexpr int verdicts_to_call_free = 2; // one may be chance
constexpr double tolerance_margin = 3;   // the estimate can be that far below the error
constexpr double fall_to_retry = 1.5;    // of the residual, before another verdict is worth its cost
constexpr double steps_per_verdict = 4;  // its cost, which the budget must leave room for

/// A [scaling] table from the size of the candidate's fields, if that is far from the size that was assumed.
std::optional<Options> corrected_scaling(const Candidate& candidate) {
  const auto& [training, validation] = candidate;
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

DenseDriver::DenseDriver(const DriverInput& input)
    : setup_(std::make_unique<Setup>(input.problem, input.settings, input.registry, input.window)),
      budget_(input.budget), deadline_(input.deadline) {
  for (Options stage : input.settings.train) {
    if (stage.integer_or("window", input.window + 1) == input.window + 1) {
      given_stages_.push_back(
          stage.set("steps", stage.number_or("steps", default_length(optimiser_of(stage), budget_.steps))));
    }
  }
}

void DenseDriver::rescale(const Options& scaling) {
  Settings settings = setup_->settings;
  settings.scaling = scaling;
  candidate_.reset();
  setup_ = std::make_unique<Setup>(setup_->problem, settings, setup_->registry, setup_->window);
}

Step DenseDriver::step() {
  if (const End end = prepare(); end != End::Running) {
    return {std::nullopt, end};
  }
  const double loss = candidate_->training.step();
  return {loss, review(deadline_.now())};
}

End DenseDriver::prepare() {
  if (!automatic()) {
    if (candidate_) {
      return End::Running;
    }
    candidate_ = std::make_unique<Candidate>(*setup_, candidate_networks(*setup_).front());
    return next_given_stage();
  }
  if (candidate_) {
    reconsider_scales();
  }
  while (!candidate_) {
    candidate_ = race(*setup_, budget_, deadline_);
    stage_start_ = deadline_.now();
    first_step_ = candidate_->training.steps();
    polishing_ = false;
    reconsider_scales();
  }
  return End::Running;
}

void DenseDriver::reconsider_scales() {
  const Training& training = candidate_->training;
  const Options& scaling = setup_->settings.scaling;
  const bool stated = rescalings_ == 0 && (scaling.has("sizes") || scaling.has("offsets"));
  if (!may_rescale({.given = stated || !scaling.boolean("automatic"),
                    .windows = setup_->settings.limits.integer("windows"),
                    .rescalings = rescalings_,
                    .step = training.steps(),
                    .spent = fraction(deadline_.now())})) {
    return;
  }
  if (const std::optional<Options> corrected = corrected_scaling(*candidate_)) {
    log_message(LogLevel::Debug, "starting again with the measured sizes of the fields");
    ++rescalings_;
    discarded_steps_ += training.steps();
    best_ = {};
    next_verdict_ = HUGE_VAL;
    rescale(*corrected);
  }
}

bool DenseDriver::given_stage_is_over() const {
  const Training& training = candidate_->training;
  if (training.stages_begun() == 0) {
    return true;
  }
  const Options& stage = given_stages_[training.stages_begun() - 1];
  const int steps = stage.integer("steps");
  return training.stage().taken >= std::min(steps, stage.integer_or("stop", steps));
}

End DenseDriver::next_given_stage() {
  Training& training = candidate_->training;
  while (given_stage_is_over()) {
    if (training.stages_begun() == given_stages_.size()) {
      return End::Stages;
    }
    training.begin(given_stages_[training.stages_begun()]);
  }
  return End::Running;
}

double DenseDriver::step_seconds(double now) const {
  return (now - stage_start_) / static_cast<double>(std::max(candidate_->training.steps() - first_step_, 1L));
}

TrainingStatus DenseDriver::status(double now) const {
  const Training& training = candidate_->training;
  const Options& network = training.network();
  const bool grows = setup_->settings.network.boolean("grow") && network.has("widths");
  return {
      .record = candidate_->validation.record(),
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

void DenseDriver::begin_stage(const NextStage& next, double now) {
  auto& [training, validation] = *candidate_;
  Options table = training.tables().back();
  table.erase("widths");
  std::string why;
  if (const auto* reweigh = std::get_if<next_stage::Reweigh>(&next)) {
    table.set("data_weight", reweigh->data_weight);
    why = "weighting the equations more";
  } else if (const auto* widen = std::get_if<next_stage::Widen>(&next)) {
    table.set("widths", widen->widths).set("rows", static_cast<double>(widen->rows));
    why = "widening";
  } else {
    table.set("rows", static_cast<double>(std::get<next_stage::Polish>(next).rows));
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
bool DenseDriver::reaches_verdict() {
  const Training& training = candidate_->training;
  const double residual = candidate_->validation.record().least_until(training.steps());
  const double aim = budget_.tolerance / tolerance_margin;
  if (residual > next_verdict_ || !(candidate_->validation.extrapolated_error(training) <= aim)) {
    return false;
  }
  next_verdict_ = residual / fall_to_retry;
  Verdict tried = verdict();
  // A later network may be unable to show a free mode that earlier ones agreed on.
  free_verdicts_ = tried.ill_conditioned && tried.error >= 1 ? free_verdicts_ + 1 : 0;
  const auto has_its_quantities = [&] {
    return setup_->settings.limits.integer("windows") > 1 ||
           quantity_check(setup_->problem, setup_->settings).complaint(tried.quantities, End::Running).empty();
  };
  if ((tried.error <= aim && tried.misfit.empty() && has_its_quantities()) || free_verdicts_ >= verdicts_to_call_free) {
    verdict_ = std::move(tried);
  }
  return verdict_.has_value();
}

bool DenseDriver::budget_is_spent(double now) const {
  const bool second_order = candidate_->training.stage().optimiser == OptimiserKind::GaussNewton;
  const double for_verdict = automatic() && second_order ? steps_per_verdict * step_seconds(now) : 0;
  return budget_.seconds_left(now) <= for_verdict || static_cast<double>(steps()) >= budget_.steps;
}

End DenseDriver::review(double now) {
  const Training& training = candidate_->training;
  const bool second_order = training.stage().optimiser == OptimiserKind::GaussNewton;
  NextStage next = next_stage::Stay{};
  if (training.steps() % (second_order ? steps_per_round : first_order_round) == 0) {
    const bool record = candidate_->validation.observe(training);
    // With measurements the least residual is not the best fit, and given stages are run as given.
    const bool forward = setup_->problem.data.empty();
    if (record && automatic() && forward) {
      best_ = training.save();
    }
    if (record && forward && budget_.stops_at_tolerance && reaches_verdict()) {
      return free_verdicts_ > 0 ? End::Stalled : End::Tolerance;
    }
    if (automatic()) {
      next = choose_next_stage(status(now));
    }
  }
  if (std::holds_alternative<next_stage::Stop>(next)) {
    return End::Stalled;
  }
  if (!std::holds_alternative<next_stage::Stay>(next)) {
    begin_stage(next, now);
  } else if (!automatic() && next_given_stage() == End::Stages) {
    return End::Stages;
  }
  return budget_is_spent(now) ? End::Budget : End::Running;
}

void DenseDriver::finish() {
  if (!best_.arrays.empty()) {
    const long taken = candidate_->training.steps();
    candidate_->training.restore(std::exchange(best_, {}));
    discarded_steps_ += taken - candidate_->training.steps();
  }
}

double DenseDriver::fraction(double now) const {
  Budget whole = budget_;
  double planned = 0;
  for (const Options& stage : given_stages_) {
    planned += stage.number_or("stop", stage.number("steps"));
  }
  whole.steps = planned > 0 ? std::min(whole.steps, planned) : whole.steps;
  return whole.fraction(now, steps());
}

Verdict DenseDriver::verdict() {
  return verdict_ ? *verdict_ : assess(candidate_->training, candidate_->validation);
}

std::vector<Model::Window> DenseDriver::windows() const {
  const Trial& trial = candidate_->training.trial();
  return {{end_time(setup_->problem.domain), trial.ansatz, trial.parameters}};
}

// The stages as they were taken. The budget and the clock have no say in a repeat.
void DenseDriver::resolve(Settings& settings) const {
  const bool alone = settings.limits.integer("windows") == 1;
  if (setup_->window == 0) {
    settings.network = candidate_->training.first_network();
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
  for (Options stage : candidate_->training.tables()) {
    settings.train.push_back(alone ? stage : stage.set("window", static_cast<double>(setup_->window + 1)));
  }
}

Archive DenseDriver::save() const {
  Archive state{{{"stage_start", {stage_start_}},
                 {"first_step", {static_cast<double>(first_step_)}},
                 {"polishing", {polishing_ ? 1.0 : 0.0}},
                 {"rescalings", {static_cast<double>(rescalings_)}},
                 {"discarded_steps", {static_cast<double>(discarded_steps_)}},
                 {"next_verdict", {next_verdict_}},
                 {"free_verdicts", {static_cast<double>(free_verdicts_)}}}};
  state.add("scaling", save_options(setup_->settings.scaling));
  if (!candidate_) {
    return state; // A race is short, and is run again.
  }
  state.add("network", save_options(candidate_->training.first_network()));
  state.add("training", candidate_->training.save());
  state.add("trail", candidate_->validation.save());
  state.add("best", best_);
  return state;
}

void DenseDriver::restore(const Archive& state) {
  rescale(restore_options(state.part("scaling")));
  if (state.arrays.contains("training/parameters")) {
    candidate_ = std::make_unique<Candidate>(*setup_, restore_options(state.part("network")));
    candidate_->training.restore(state.part("training"));
    candidate_->validation.restore(state.part("trail"));
  }
  rescalings_ = static_cast<int>(state.number("rescalings"));
  discarded_steps_ = static_cast<long>(state.number("discarded_steps"));
  best_ = state.part("best");
  stage_start_ = state.number("stage_start");
  first_step_ = static_cast<long>(state.number("first_step"));
  polishing_ = state.number("polishing") != 0;
  next_verdict_ = state.number("next_verdict");
  free_verdicts_ = static_cast<int>(state.number("free_verdicts"));
}

} // namespace pwnn
