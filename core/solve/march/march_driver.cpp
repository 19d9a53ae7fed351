#include "solve/march/march_driver.hpp"

#include "base/text.hpp"
#include "model/problem/orders.hpp"
#include "pwnn/error.hpp"
#include "pwnn/log.hpp"
#include "solve/adaptive/stopping_rule.hpp"
#include "solve/driver/saved_verdict.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <sstream>

namespace pwnn {
namespace {

/// Two passes that stop within this share of the time passed have met the same end.
constexpr double same_end = 0.01;
/// Shocks keep the error far above any usual tolerance. Without a budget, no more than this is spent on sharpening
/// them.
constexpr double seconds_for_shocks = 30;
/// Without space, digits cost so little that a run which names no tolerance takes these.
constexpr double aim_without_space = 1e-8;
/// Where times are rounded to more than this share of the span, that is the likely cause of any trouble.
constexpr double coarse_clock = 1e-10;
constexpr std::size_t most_passes = 12;
/// A pass's pace is compared with the last one's at so many times.
constexpr double pace_marks = 256;
/// The share of its seconds after which a pass's pace is believed.
constexpr double trial_share = 0.04;
/// A pass that is finer than the last by less than this factor leaves no room for another between them.
constexpr double least_retreat = 2;

std::string time_text(const Domain& domain, double time) {
  std::ostringstream text;
  text.precision(6);
  text << "t = " << domain.shown_value(domain.frame().time_axis(), time);
  return text.str();
}

std::string advice_when_stuck(Interval time) {
  const double rounding = std::numeric_limits<double>::epsilon() * std::max(std::abs(time.low), std::abs(time.high));
  if (rounding > coarse_clock * time.length()) {
    return "Times this large are rounded to " + brief(rounding) +
           ", which is too coarse for so short a span. Count the time from its start.";
  }
  return "Look for an equation that turns singular, leaves the range of a root or a logarithm, or has a coefficient "
         "that jumps with the solution.";
}

std::string why_stopped(const Domain& domain, Pass::State state, double time, std::optional<double> other_end) {
  if (other_end) {
    return "The march breaks down at " + time_text(domain, time) + ", and a coarser one at " +
           time_text(domain, *other_end) +
           ". So it may be the errors that grow, "
           "as they do in an unstable state or an ill-posed problem. The model holds the times before.";
  }
  if (state == Pass::State::BlownUp) {
    return "The solution blows up at " + time_text(domain, time) + ". The model holds the times before.";
  }
  return "The march cannot get past " + time_text(domain, time) + ": no slab there is short enough. " +
         advice_when_stuck(domain.bounds()[domain.frame().time_axis()]) + " The model holds the times before.";
}

} // namespace

MarchDriver::MarchDriver(const DriverInput& input)
    : setup_(input), places_(setup_), budget_(input.budget), workspace_(input.workspace),
      accuracy_(setup_.settings.network.has("accuracies") && !setup_.settings.network.numbers("accuracies").empty()
                    ? setup_.settings.network.numbers("accuracies").front()
                    : first_accuracy(setup_.evolution.dimension())),
      pass_start_(budget_.start) {}

std::filesystem::path MarchDriver::file_of(double pass) const {
  const std::filesystem::path folder = workspace_ ? workspace_() : std::filesystem::path();
  return folder.empty() ? folder : folder / ("pass" + std::to_string(std::lround(pass)) + ".slabs");
}

std::unique_ptr<Pass> MarchDriver::make_pass(const Archive& saved) const {
  const Problem& problem = setup_.problem;
  const int dimension = setup_.evolution.dimension();
  PassPlan plan = PassPlan::for_accuracy(
      accuracy_, dimension,
      std::ranges::max(derivative_orders(problem.equations, problem.unknowns.size(), 0, dimension)),
      !records_.empty() && records_.back().has_shocks);
  plan.degree = setup_.settings.network.integer_or("degree", plan.degree);
  plan.overlooks_features = overlooks_features_;

  const bool has_sizes = best_ && best_->state == Pass::State::Arrived;
  return std::make_unique<Pass>(setup_, places_, plan,
                                has_sizes ? best_->samples.sizes(setup_.units.size()) : std::vector<double>{},
                                file_of(number_), saved);
}

Step MarchDriver::step() {
  if (!pass_) {
    pass_ = make_pass({});
  }
  check_deadline();
  const double error = pass_->attempt();
  ++steps_;
  if (pass_->state() != Pass::State::Running && !has_solution()) {
    const ResidualCheck worst = std::ranges::max(pass_->residuals(), {}, &ResidualCheck::largest);
    throw Divergence(
        worst.largest > 1e90
            ? "'" + worst.name + "' is NaN or infinite at " +
                  describe_point(setup_.problem.domain, worst.largest_at.data())
            : "no first slab can be solved; the equations may not determine the unknowns from their initial values");
  }
  return {error * error, review(setup_.deadline.now())};
}

double MarchDriver::seconds_for_passes(double now) const {
  const bool is_open_ended = !records_.empty() && records_.back().has_shocks && !setup_.settings.limits.has("seconds");
  return std::min(budget_.seconds_left(now), is_open_ended ? seconds_for_shocks - (now - budget_.start) : HUGE_VAL);
}

std::optional<double> MarchDriver::overrun(double now) const {
  const double spent = now - pass_start_;
  const double allowed = seconds_for_passes(pass_start_);
  if (!best_ || best_->pace.empty() || setup_.settings.network.has("accuracies") ||
      spent < std::max(trial_share * allowed, records_.back().seconds / 2)) {
    return std::nullopt;
  }
  // With no coarser pass left to try, this one may as well run.
  if (records_.back().accuracy < least_retreat * accuracy_ && setup_.settings.limits.has("seconds")) {
    return std::nullopt;
  }
  const double share = best_->pace[std::min(pace_.size(), best_->pace.size() - 1)] / best_->pace.back();
  // Early on, the forecast is rough, and giving up costs little more later.
  return spent / share > allowed * (2 - share) ? std::optional(spent / share) : std::nullopt;
}

std::optional<double> MarchDriver::retreat(double now) const {
  const Interval time = setup_.evolution.time;
  if (best_ || setup_.settings.network.has("accuracies")) {
    return std::nullopt;
  }
  return coarser_start(accuracy_, setup_.evolution.dimension(), (pass_->time() - time.low) / time.length(),
                       now - pass_start_, budget_.seconds_left(now));
}

void MarchDriver::begin_pass(double now) {
  pass_.reset();
  pass_start_ = now;
  pace_.clear();
  ++number_;
}

End MarchDriver::review(double now) {
  const Interval time = setup_.evolution.time;
  pace_.resize(static_cast<std::size_t>(pace_marks * (pass_->time() - time.low) / time.length()),
               std::max(now - pass_start_, 1e-6));
  if (pass_->state() != Pass::State::Running || overrun(now) || retreat(now)) {
    if (overlooks_features_) {
      return end_unwatchful_pass();
    }
    const End end = end_pass(now);
    // The care for narrow features may be what a march sticks on. A doubtful model of all the time is then worth more.
    overlooks_features_ = (end == End::Stalled || end == End::Stages) && setup_.has_value_features && is_stuck() &&
                          best_ && best_->state == Pass::State::Stuck;
    if (!overlooks_features_) {
      return end;
    }
    accuracy_ = records_.front().accuracy;
    begin_pass(now);
    return End::Running;
  }
  // One slab is always finished, so that there is a model.
  const bool is_spent = budget_.seconds_left(now) <= 0 || steps_ >= budget_.steps;
  return is_spent && has_solution() ? End::Budget : End::Running;
}

bool MarchDriver::ends_like(double end, std::optional<double> other) const {
  return other && std::abs(end - *other) <= same_end * (end - setup_.evolution.time.low);
}

Verdict MarchDriver::assess(PassRecord& record) {
  Verdict verdict{1, pass_->residuals()};
  std::optional<double> parting;
  double share = 1;
  if (best_) {
    const PassDistance distance = distance_between(setup_, places_, best_->samples, pass_->samples(), parting);
    // A switch in the unknowns that moves through the patches makes the error fall as slowly as a shock does.
    PassRecord later = record;
    later.has_shocks = record.has_shocks || (setup_.evolution.dimension() > 0 && setup_.has_switching_inertia);
    share = share_of_later(records_.back(), later, distance);
    record.error = verdict.error =
        std::min(std::max(share * distance.overall, least_error_after(records_.back(), record)), 10.0);
    log_message(LogLevel::Debug, "distance from the pass before " + brief(distance.overall) + ", estimated error " +
                                     brief(verdict.error));
  } else {
    verdict.misfit =
        "The budget allowed one pass through the time, and it takes two to estimate the error. Try a larger budget.";
  }
  const Points values = pass_->samples().series(setup_, places_).values;
  const Points earlier = best_ ? best_->samples.series(setup_, places_).values : Points{};
  for (int index = 0; index < values.columns; ++index) {
    const bool has_arrived = pass_->state() == Pass::State::Arrived;
    const double value = has_arrived ? values[values.size() - 1][index] : NAN;
    // The passes may agree at the end by chance, but not all through the last of the time.
    double apart = earlier.size() == values.size() ? 0 : std::abs(value);
    for (std::size_t k = values.size() - values.size() / 50 - 1;
         has_arrived && earlier.size() == values.size() && k < values.size(); ++k) {
      apart = std::max(apart, std::abs(values[k][index] - earlier[k][index]));
    }
    verdict.quantities.push_back(
        {setup_.problem.quantities[index].name, value, std::max(share * apart, record.level * std::abs(value))});
  }
  verdict.advice = parting && share == 1
                       ? "Passes of different accuracy part from about " + time_text(setup_.problem.domain, *parting) +
                             " on. The motion may be chaotic, and cannot be followed further."
                       : "Finer slabs and patches no longer lower it.";
  if (record.has_shocks) {
    verdict.uncertainty = " The solution has jumps, which a viscosity of " + brief(pass_->system().viscosity()) +
                          " spreads. Most of the error lies in them.";
    if (const std::string equation = setup_.evolution.nonconservative_equation(); !equation.empty()) {
      const std::string warning = "'" + equation +
                                  "' forms a shock and is not in conservation form, so the shock may move at the wrong "
                                  "speed. Write its flux under one derivative, as in dx(u^2/2).";
      verdict.uncertainty += " " + warning;
      if (records_.empty() || !records_.back().has_shocks) {
        log_message(LogLevel::Warning, warning);
      }
    }
  }
  if (pass_->state() != Pass::State::Arrived) {
    verdict.misfit = why_stopped(setup_.problem.domain, pass_->state(), pass_->time(),
                                 best_ && !ends_like(pass_->time(), cut_short_at()) ? cut_short_at() : std::nullopt);
    verdict.error = std::max(verdict.error, 1.0);
  }
  return verdict;
}

void MarchDriver::doubt_best() {
  const PassRecord& last = records_.back();
  std::optional<double> parting;
  const double apart = distance_between(setup_, places_, best_->samples, pass_->samples(), parting).overall;
  best_->is_doubted = true;
  best_->verdict.error = std::max(likely_error(last), apart);
  best_->verdict.misfit = "A pass at the accuracy " + brief(last.accuracy) +
                          " reached the end, and the model holds it. But a finer one cannot get past " +
                          time_text(setup_.problem.domain, pass_->time()) + ", so its error is uncertain. " +
                          advice_when_stuck(setup_.evolution.time);
}

End MarchDriver::end_unwatchful_pass() {
  if (pass_->state() == Pass::State::Arrived) {
    std::optional<double> parting;
    Verdict verdict{distance_between(setup_, places_, best_->samples, pass_->samples(), parting).overall,
                    pass_->residuals()};
    verdict.error = std::max(verdict.error, likely_error({accuracy_, 0, pass_->level()}));
    verdict.misfit = "The march cannot get past " + time_text(setup_.problem.domain, best_->log.slabs()->time().high) +
                     " while it resolves every narrow peak or window that the solution passes. The model holds a pass "
                     "that did not look for them, so its error is uncertain. Widen them.";
    const Points values = pass_->samples().series(setup_, places_).values;
    for (int index = 0; index < values.columns; ++index) {
      const double value = values[values.size() - 1][index];
      verdict.quantities.push_back({setup_.problem.quantities[index].name, value, std::abs(value)});
    }
    best_ = {pass_->log(), pass_->samples(), pass_->state(), std::move(verdict), pace_, number_, true};
  }
  pass_.reset();
  return End::Stalled;
}

End MarchDriver::end_pass(double now) {
  if (pass_->state() == Pass::State::Running && !best_) {
    if (const std::optional<double> coarser = retreat(now)) {
      log_message(LogLevel::Info,
                  "to reach the end in time, the march starts again at the accuracy " + brief(*coarser));
      too_fine_ = {accuracy_, (now - pass_start_) * pace_marks / std::max<double>(pace_.size(), 1)};
      accuracy_ = *coarser;
      begin_pass(now);
    }
    return End::Running;
  }
  if (pass_->state() == Pass::State::Running) {
    too_fine_ = {accuracy_, overrun(now).value_or(2 * seconds_for_passes(pass_start_))};
    log_message(LogLevel::Debug, "the pass at accuracy " + brief(accuracy_) + " is given up: it would take " +
                                     brief(too_fine_.seconds) + " s");
    return plan_pass(now, std::nullopt);
  }
  PassRecord record{accuracy_, std::max(now - pass_start_, 1e-6),       pass_->level(), pass_->system().viscosity() > 0,
                    {},        static_cast<double>(pass_->log().size())};
  log_message(LogLevel::Debug, "pass " + std::to_string(records_.size() + 1) + " at accuracy " + brief(accuracy_) +
                                   ": " + std::to_string(pass_->log().size()) + " slabs to " +
                                   time_text(setup_.problem.domain, pass_->time()) + ", " +
                                   std::to_string(pass_->system().size()) + " parameters, level " +
                                   brief(record.level) + ", " + brief(record.seconds) + " s");
  const bool is_memory_bound = pass_->system().is_memory_bound();
  // A finer pass may stick where a coarser one got through: it asks too much of the arithmetic, or of the equations.
  const bool falls_behind = pass_->state() == Pass::State::Stuck && best_ &&
                            pass_->time() < cut_short_at().value_or(HUGE_VAL) &&
                            !ends_like(pass_->time(), cut_short_at()) && best_->state != Pass::State::BlownUp;
  if (pass_->log().size() == 0 || falls_behind) {
    if (best_ && best_->state == Pass::State::Arrived) {
      doubt_best();
    }
    pass_.reset();
    return End::Stalled;
  }
  const std::optional<double> earlier_end = cut_short_at();
  const bool had_best = best_.has_value();
  Verdict verdict = assess(record);
  best_ = {pass_->log(), pass_->samples(), pass_->state(), std::move(verdict), pace_, number_};
  pass_.reset();

  records_.push_back(record);
  return is_memory_bound && had_best ? End::Memory : plan_pass(now, had_best ? earlier_end : std::nullopt);
}

End MarchDriver::plan_pass(double now, std::optional<double> earlier_end) {
  const Options& network = setup_.settings.network;
  const PassRecord& last = records_.back();
  const bool is_cheap = setup_.evolution.dimension() == 0 && !setup_.settings.limits.has("tolerance");
  double aim = !budget_.stops_at_tolerance ? 0
               : is_cheap                  ? aim_without_space
                                           : budget_.tolerance / ToleranceMargin::untested;
  if (last.error && !cut_short_at()) {
    // A quantity that misses its own tolerance needs the error lowered by as much.
    for (const double excess : quantity_check(setup_.problem, setup_.settings).excesses(best_->verdict.quantities)) {
      aim = excess > 1 && std::isfinite(excess) ? std::min(aim, *last.error / excess / ToleranceMargin::untested) : aim;
    }
  }
  begin_pass(now);
  if (network.has("accuracies")) {
    const std::vector<double>& given = network.numbers("accuracies");
    accuracy_ = records_.size() < given.size() ? given[records_.size()] : accuracy_;
    return records_.size() < given.size() ? End::Running : End::Stages;
  }
  if (const std::optional<double> end = cut_short_at()) {
    if (ends_like(*end, earlier_end)) {
      return End::Stalled;
    }
  } else if (last.error && *last.error <= std::max(aim, rounding_error)) {
    return *last.error <= aim ? End::Tolerance : End::Stalled;
  }
  const int dimension = setup_.evolution.dimension();
  const std::optional<double> next = next_accuracy(records_, dimension, aim, seconds_for_passes(now), too_fine_);
  if (!next || records_.size() >= most_passes || steps_ >= budget_.steps) {
    return next_accuracy(records_, dimension, aim, HUGE_VAL, {}) && records_.size() < most_passes ? End::Budget
                                                                                                  : End::Stalled;
  }
  accuracy_ = *next;
  return End::Running;
}

Verdict MarchDriver::verdict() {
  Verdict verdict =
      best_ ? best_->verdict : Verdict{1, is_abandoned_ ? std::vector<ResidualCheck>{} : pass_->residuals()};
  verdict.series = (best_ ? best_->samples : pass_->samples()).series(setup_, places_);
  if (!best_) {
    verdict.misfit = "The budget ran out at " + time_text(setup_.problem.domain, pass_->time()) +
                     ". The model holds the times before, and `--resume` with a larger budget goes on from there.";
  }
  return verdict;
}

std::vector<Model::Window> MarchDriver::windows() const {
  Ansatz ansatz{setup_.problem.domain.frame()};
  ansatz.fields.assign(setup_.jets.begin(), setup_.jets.begin() + setup_.evolution.unknowns());
  ansatz.slabs = (best_ ? best_->log : pass_->log()).slabs();
  return {{setup_.evolution.time.high, std::move(ansatz)}};
}

std::string MarchDriver::stage() const {
  return "pass " + std::to_string(records_.size() + (pass_ ? 1 : 0));
}

std::optional<double> MarchDriver::time_in_hand() const {
  return pass_ ? pass_->time() : cut_short_at().value_or(setup_.evolution.time.high);
}

std::optional<double> MarchDriver::cut_short_at() const {
  if (!best_) {
    return pass_ ? std::optional(pass_->time()) : std::nullopt;
  }
  return best_->state == Pass::State::Arrived ? std::nullopt : std::optional(best_->log.slabs()->time().high);
}

bool MarchDriver::is_stuck() const {
  const bool lacks_first_slab = !has_solution() && pass_ && pass_->state() != Pass::State::Running;
  return lacks_first_slab ||
         (setup_.evolution.dimension() > 0 && best_ && (best_->state == Pass::State::Stuck || best_->is_doubted));
}

double MarchDriver::fraction(double now) const {
  const Interval time = setup_.evolution.time;
  return setup_.settings.limits.has("seconds") ? budget_.fraction(now, steps())
                                               : (*time_in_hand() - time.low) / time.length();
}

void MarchDriver::resolve(Settings& settings) const {
  std::vector<double> accuracies(records_.size());
  std::ranges::transform(records_, accuracies.begin(), &PassRecord::accuracy);
  settings.network.set("accuracies", best_ ? accuracies : std::vector{accuracy_});
  settings.limits.erase("seconds");
  settings.limits.erase("windows");
  settings.limits.set("steps", std::max(steps_, 1.0));
}

Archive MarchDriver::save() const {
  Archive saved{{{"accuracy", {accuracy_}},
                 {"pass_start", {pass_start_}},
                 {"steps", {steps_}},
                 {"number", {number_}},
                 {"overlooks_features", {overlooks_features_ ? 1.0 : 0.0}},
                 {"too_fine/accuracy", {too_fine_.accuracy}},
                 {"too_fine/seconds", {too_fine_.seconds}},
                 {"pace", pace_}}};
  for (std::size_t i = 0; i < records_.size(); ++i) {
    const PassRecord& own = records_[i];
    saved.add("record" + std::to_string(i), {{{"accuracy", {own.accuracy}},
                                              {"seconds", {own.seconds}},
                                              {"level", {own.level}},
                                              {"has_shocks", {own.has_shocks ? 1.0 : 0.0}},
                                              {"error", {own.error.value_or(-1)}},
                                              {"slabs", {own.slabs}}}});
  }
  if (best_) {
    saved.add("best", {{{"probes", best_->samples.outputs},
                        {"terms", best_->samples.terms},
                        {"pace", best_->pace},
                        {"number", {best_->number}},
                        {"is_doubted", {best_->is_doubted ? 1.0 : 0.0}},
                        {"state", {static_cast<double>(best_->state)}}}});
    saved.add("best/log", best_->log.save());
    saved.add("best/verdict", save_verdict(best_->verdict));
  }
  saved.add("pass", pass_ ? pass_->save() : Archive{});
  return saved;
}

void MarchDriver::restore(const Archive& state) {
  accuracy_ = state.number("accuracy");
  pass_start_ = state.number("pass_start");
  steps_ = state.number("steps");
  number_ = state.number("number");
  overlooks_features_ = state.number("overlooks_features") != 0;
  too_fine_ = {state.number("too_fine/accuracy"), state.number("too_fine/seconds")};
  pace_ = state.array("pace");
  for (Archive own; !(own = state.part("record" + std::to_string(records_.size()))).arrays.empty();) {
    const double error = own.number("error");
    records_.push_back({own.number("accuracy"), own.number("seconds"), own.number("level"),
                        own.number("has_shocks") != 0, error < 0 ? std::nullopt : std::optional(error),
                        own.number("slabs")});
  }
  const Archive best = state.part("best");
  if (!(accuracy_ > 0) || records_.empty() != best.arrays.empty()) {
    throw InputError("the checkpoint's march is damaged");
  }
  if (!best.arrays.empty()) {
    best_ = {
        {file_of(best.number("number")), setup_.evolution.dimension(), setup_.switches_in_space(), best.part("log")},
        {best.array("probes"), best.array("terms")},
        static_cast<Pass::State>(std::clamp(best.number("state"), 1.0, 3.0)),
        restore_verdict(best.part("verdict")),
        best.array("pace"),
        best.number("number"),
        best.number("is_doubted") != 0};
  }
  if (const Archive pass = state.part("pass"); !pass.arrays.empty()) {
    pass_ = make_pass(pass);
  }
}

} // namespace pwnn
