#include "solve/steady/steady_driver.hpp"

#include "algebra/kernels/vectors.hpp"
#include "base/text.hpp"
#include "model/problem/homotopy.hpp"
#include "pwnn/error.hpp"
#include "pwnn/log.hpp"
#include "solve/adaptive/marking.hpp"
#include "solve/driver/inferred.hpp"
#include "solve/driver/misfit.hpp"
#include "solve/steady/assessment.hpp"

#include <algorithm>
#include <cmath>

namespace pwnn {
namespace {

/// Gauss-Newton has settled once its next step is this small, compared with the last estimate of the error.
constexpr double settled_share = 0.01;
/// Up to so many parameters, corrections cost nothing, and go on to rounding.
constexpr std::size_t small_space = 3000;
/// A round is expected to lower the error by about this factor.
constexpr double round_gain = 10;
/// From a fair start it needs two to five steps. Where no easier problem can help, it gets more.
constexpr double most_steps_in_round = 8;
constexpr double most_steps_without_help = 32;
/// A line search that keeps less of the step than this will not get there.
constexpr double least_step_length = 0.02;
/// Inferred scalars hardly move in the first step, since fields at rest say nothing about them.
constexpr double first_reach = 1e-3;
/// Above this error, the fields' measured sizes are no better than the guessed ones.
constexpr double rough_error = 0.3;
/// From one round to the next, chance alone moves the estimate by less than this factor.
constexpr double estimate_scatter = 10;
/// Of the error, while the measurements are still heavy: the next weight will show other faults.
constexpr double left_while_fitting = 0.1;
/// The estimate costs about as much as the step before it.
constexpr double estimate_cost = 1;

using Next = MeasurementWeights::Next;

std::string percent(double share) {
  return share < 0.01 ? brief(100 * share) + "%" : std::to_string(static_cast<int>(100 * share)) + "%";
}

} // namespace

bool SteadyDriver::fits_memory(const std::function<void()>& work) const {
  try {
    work();
    return true;
  } catch (const std::bad_alloc&) {
    // Other ranks would wait for this one.
    if (best_.space == nullptr || setup_.resources->team.size > 1) {
      throw;
    }
    return false;
  }
}

void SteadyDriver::start_from_rest(const Problem& relaxed) {
  now_ = {setup_.first_space(relaxed), {}, setup_.scales.sizes, {setup_.problem, setup_.scales.sizes}};
  now_.parameters = setup_.rest_in(*now_.space);
  std::ranges::copy(restarts_.guesses(setup_.problem),
                    now_.parameters.begin() + static_cast<long>(now_.space->engine.offsets().back()));
  now_.measurements.weight *= restarts_.weight_factor();
  counters_.first_step = counters_.steps;
}

End SteadyDriver::prepare(const Pause& /*pause*/) {
  step_start_ = setup_.clock.seconds();
  relaxed_ = relaxed(setup_.problem, strategy_.share, setup_.scales.offsets);
  if (!has_solution()) {
    start_from_rest(relaxed_);
  }
  const RowSetting setting = row_setting(setup_, relaxed_, now_);
  blocks_ = PatchRows(setting, *now_.space, now_.parameters).for_method();
  now_.measurements.add_blocks(setup_.problem, *now_.space, now_.sizes, setting.random, blocks_);
  if (counters_.steps_in_round > 0) {
    return End::Running;
  }
  const double gibibytes = step_bytes(*now_.space, blocks_) / 0x1p30;
  log_message(LogLevel::Debug, "at " + brief(step_start_) + " s: " + stage() + ", " +
                                   std::to_string(now_.space->size()) + " parameters, " + brief(gibibytes) + " GiB");
  if (gibibytes * 0x1p30 <= memory_limit(setup_.settings, setup_.clock)) {
    return End::Running;
  }
  if (best_.space == nullptr) {
    throw InputError("[run]: the first patches for this problem need " + brief(gibibytes) +
                     " GiB, which is more than 'memory' allows or the machine has");
  }
  return End::Memory;
}

double SteadyDriver::step() {
  const FieldNorm norm = this->norm();
  const std::size_t raw_weights = setup_.problem.inferred_scalars.size();
  // A scalar may go as far again as it has come, so a guess that is far off costs few steps.
  double reach = 1;
  std::ranges::for_each(std::span(now_.parameters).last(raw_weights),
                        [&](double raw) { reach = std::max(reach, std::abs(raw)); });
  const bool may_stop_early =
      budget_.stops_at_tolerance && !setup_.problem.is_inverse() && now_.space->size() > small_space;
  const double needless =
      may_stop_early ? settled_share * std::min(budget_.tolerance, counters_.last_error / round_gain) : 0;
  const NewtonGuards guards{raw_weights, counters_.steps == counters_.first_step ? first_reach : reach,
                            [&](std::span<const double> move) { return norm.of(move); }, setup_.is_linear, needless};
  last_.reset();
  const std::vector<double> before = now_.parameters;
  if (!fits_memory([&] { last_ = newton_step(now_.space->engine, blocks_, now_.parameters, guards); })) {
    return NAN;
  }
  if (last_->left.empty() && best_.space == nullptr) {
    throw Divergence(locate_fault(row_setting(setup_, relaxed_, now_), *now_.space, now_.parameters));
  }
  counters_.margin.moved += norm.of(plus(now_.parameters, -1, before));
  ++counters_.steps;
  ++counters_.steps_in_round;
  return last_->loss;
}

bool SteadyDriver::has_settled(const FieldNorm& norm) const {
  double left = last_->left.empty() || last_->is_restrained ? HUGE_VAL : norm.of(last_->left);
  const std::vector<double> slopes = relative_slopes(setup_.problem, now_.parameters);
  for (std::size_t k = 0; k < slopes.size() && !last_->left.empty(); ++k) {
    left = std::max(left, std::abs(last_->left[now_.space->engine.offsets().back() + k]) * slopes[k]);
  }
  log_message(LogLevel::Debug,
              "loss " + brief(last_->loss) + ", step length " + brief(last_->length) + ", left " + brief(left));
  return left <= settled_share * std::min(counters_.last_error, rough_error) ||
         (setup_.is_linear && std::isfinite(left));
}

Next SteadyDriver::end_round(const FieldNorm& norm, bool is_settled) {
  const Problem& problem = setup_.problem;
  const Assessment assessment = assess(setup_, relaxed_, now_, norm, last_->rows);
  estimate_ = assessment.estimate;
  log_message(LogLevel::Debug,
              "estimated error " + brief(estimate_.error) + ", after a move of " + brief(counters_.margin.moved) +
                  (now_.space->engine.linearisation()->factors().is_squared() ? ", by Cholesky" : ", by QR"));
  now_.share = strategy_.share;
  const double weight = now_.measurements.weight;
  const double balancings = now_.measurements.balancings;
  const Next next = problem.data.empty() ? Next::Stay : now_.measurements.update(problem, now_.sizes, assessment.fit);
  now_.miss = 0;
  const bool is_astray = !is_settled && !estimate_.has_free_scalars && !(estimate_.unsettled < trusted_error);
  for (std::size_t i = 0; i < problem.data.size() && (assessment.misses_data || is_astray); ++i) {
    now_.miss = std::hypot(now_.miss, miss_of(problem.data[i], now_.space->engine, assessment.projected) /
                                          setup_.scales.sizes[problem.data[i].field]);
  }
  if (next == Next::Refine || now_.measurements.weight != weight) {
    now_.miss = HUGE_VAL;
    now_.verdict.error = std::max(now_.verdict.error, 1.0);
    now_.verdict.misfit =
        "The budget ended while the fit still followed the measurements more than the equations. Try a larger budget.";
  }
  // A finer space may show what a coarser one had missed.
  if (is_settled && now_.miss == 0 && now_.share == best_.share) {
    best_.verdict.error = std::max(best_.verdict.error, now_.verdict.error / estimate_scatter);
  }
  const auto rank = [](const PatchState& state) { return std::tuple(-state.share, state.miss, state.verdict.error); };
  // Within one start, a fit replaces any that had other weights, or that a coarser space made poor.
  const bool follows_best = !problem.data.empty() && std::isfinite(now_.miss) && !is_astray &&
                            counters_.best_step >= counters_.first_step &&
                            (best_.miss > 0 || now_.miss > 0 || best_.measurements.balancings < balancings);
  if (best_.space == nullptr || rank(now_) <= rank(best_) || follows_best) {
    best_ = now_;
    best_.parameters = std::isfinite(now_.miss) && !problem.data.empty() ? assessment.projected : now_.parameters;
    best_.measurements.balancings = balancings;
    counters_.best_step = counters_.steps - 1;
  }
  now_.sizes = estimate_.error < rough_error ? norm.sizes() : now_.sizes;
  return next;
}

bool SteadyDriver::restart() {
  if (now_.miss == 0 || restarts_.is_over != 0 || setup_.problem.inferred_scalars.empty()) {
    return false;
  }
  strategy_ = {};
  counters_.last_error = 1;
  counters_.margin = {};
  if (restarts_.goes_on_after(now_.miss)) {
    log_message(LogLevel::Info, "the fit is poor, so it starts again from other guesses");
    start_from_rest(setup_.problem);
  } else {
    now_ = best_;
    counters_.first_step = counters_.best_step;
  }
  return true;
}

Move SteadyDriver::review(double now) {
  if (!last_) {
    return Move::end(End::Memory);
  }
  step_seconds_ = now - step_start_;
  const FieldNorm norm = this->norm();
  const bool is_settled = has_settled(norm);
  const bool is_spent =
      counters_.steps >= budget_.steps || budget_.seconds_left(now) < (1 + 2 * estimate_cost) * step_seconds_;
  const bool has_help = may_relax() && counters_.last_error > trusted_error && !last_->is_restrained;
  const double most_steps = has_help ? most_steps_in_round : most_steps_without_help;
  if (!is_settled && !is_spent && counters_.steps_in_round < most_steps && last_->length >= least_step_length) {
    return Move::go_on();
  }
  counters_.steps_in_round = 0;
  estimate_ = {HUGE_VAL};
  Next next = Next::Stay;
  if (!last_->left.empty() && !fits_memory([&] { next = end_round(norm, is_settled); })) {
    return Move::end(End::Memory);
  }
  now_.space->engine.drop_linearisation();
  blocks_ = {};
  counters_.last_error = estimate_.error;
  counters_.margin.update(estimate_.error);
  if (is_spent && (next != Next::Stay || now_.miss > 0)) {
    return Move::end(End::Budget);
  }
  if (next == Next::Refine && setup_.grows()) {
    move_ = {PatchMove::Type::Refine, left_while_fitting};
    return Move::adapt();
  }
  if (next != Next::Stay || restart()) {
    return Move::go_on();
  }
  if (estimate_.has_free_scalars && !setup_.problem.data.empty()) {
    return Move::end(End::Stalled);
  }
  LocalTerms terms(now_.sizes, typical_length(setup_.problem.domain));
  const double peclet =
      estimate_.error > trusted_error ? peclet_number(relaxed_, terms, *now_.space, now_.parameters) : 0;
  // Least squares may also settle where the equations do not hold, as near a state of rest that breaks a condition.
  const bool is_trapped =
      !setup_.is_linear && (estimate_.is_undetermined || estimate_.stagnant > 1) && !setup_.problem.nonlocal.empty();
  const RoundResult round{is_settled && !is_trapped, estimate_.error, estimate_.is_undetermined,
                          static_cast<double>(now_.space->size()), peclet};
  move_ = strategy_.decide(round, budget_.stops_at_tolerance ? budget_.tolerance / counters_.margin.factor : 0,
                           may_relax());
  if (move_.type == PatchMove::Type::End) {
    return Move::end(move_.reason);
  }
  return is_spent ? Move::end(End::Budget) : Move::adapt();
}

End SteadyDriver::refine() {
  PatchSpace& space = *now_.space;
  if (!setup_.grows() || estimate_.patches.empty()) {
    return End::Stalled;
  }
  std::vector<PatchChange> changes = setup_.unchanged_patches(relaxed_, space, now_.parameters, now_.sizes);
  const double growth = mark(space, now_.parameters, norm(), estimate_.patches, move_.left, setup_.degrees, changes);
  if (std::ranges::none_of(changes, &PatchChange::is_wanted)) {
    return End::Stalled;
  }
  if (budget_.seconds_left(setup_.clock.seconds()) < (1 + estimate_cost) * step_seconds_ * growth) {
    return End::Budget;
  }
  std::shared_ptr<PatchSpace> finer = setup_.space_on(space.mesh.refined(changes, space.engine.pool()));
  now_.parameters = finer->transferred(space, now_.parameters);
  now_.space = std::move(finer);
  now_.errors.clear();
  return End::Running;
}

End SteadyDriver::adapt(double /*now*/) {
  if (move_.type == PatchMove::Type::Refine) {
    return refine();
  }
  counters_.last_error = 1;
  counters_.margin = {};
  if (move_.type == PatchMove::Type::Advance) {
    kept_ = now_;
  } else if (kept_.space != nullptr) {
    now_ = kept_;
  } else {
    start_from_rest(relaxed(setup_.problem, strategy_.share, setup_.scales.offsets));
  }
  return End::Running;
}

void SteadyDriver::finish() {
  blocks_ = {};
  if (now_.space != nullptr) {
    now_.space->engine.drop_linearisation();
  }
  now_ = best_.space != nullptr ? best_ : now_;
}

Verdict SteadyDriver::verdict() {
  Verdict verdict = now_.verdict;
  refine_quantities(setup_, now_, verdict.quantities);
  if (!verdict.ill_conditioned && (verdict.advice.empty() || !setup_.grows())) {
    verdict.advice = setup_.grows() ? "Finer patches no longer lower it." : "Let the patches `grow`, under [network].";
  }
  if (restarts_.starts > 0 && now_.miss > 0 && std::isfinite(now_.miss) && !verdict.misfit.empty()) {
    verdict.misfit += restarts_.finding();
  }
  if (kept_.space != nullptr && strategy_.share < 1 && verdict.error > trusted_error) {
    verdict.error = std::max(verdict.error, 1.0);
    verdict.misfit =
        "The problem was not solved from rest. Continuation from a higher viscosity or a smaller load got " +
        percent(kept_.share) + " of the way. There may be no steady solution, or it needs a larger budget.";
  }
  return verdict;
}

std::string SteadyDriver::stage() const {
  const std::string patches =
      std::to_string(now_.space->patches()) + (now_.space->patches() == 1 ? " patch" : " patches");
  return strategy_.share < 1 ? patches + " at " + percent(strategy_.share) : patches;
}

void SteadyDriver::resolve(Settings& settings) const {
  resolve_steps(settings, budget_, counters_.steps);
}

Archive SteadyDriver::save() const {
  Archive saved{{{"patches", {counters_.steps, counters_.steps_in_round, counters_.last_error}},
                 {"strategy",
                  {strategy_.share, strategy_.kept_share, strategy_.stride, strategy_.rounds, strategy_.marked_error,
                   strategy_.marked_parameters, strategy_.idle_rounds}}}};
  saved.arrays["restarts"] = {restarts_.starts,  restarts_.least_miss, restarts_.repeats,
                              restarts_.is_over, counters_.first_step, counters_.best_step};
  saved.arrays["margin"] = {counters_.margin.factor, counters_.margin.marked_error, counters_.margin.moved};
  saved.add("now", now_.save(setup_));
  saved.add("kept", kept_.save(setup_));
  saved.add("best", best_.save(setup_));
  return saved;
}

void SteadyDriver::restore(const Archive& state) {
  const std::vector<double>& counters = state.array("patches");
  const std::vector<double>& strategy = state.array("strategy");
  if (counters.size() != 3 || strategy.size() != 7) {
    throw InputError("the checkpoint's patches are damaged");
  }
  counters_ = {counters[0], counters[1], counters[2]};
  strategy_ = {strategy[0], strategy[1], strategy[2], strategy[3], strategy[4], strategy[5], strategy[6]};
  if (const auto found = state.arrays.find("restarts"); found != state.arrays.end() && found->second.size() == 6) {
    const std::vector<double>& own = found->second;
    restarts_ = {own[0], own[1], own[2], own[3]};
    std::tie(counters_.first_step, counters_.best_step) = std::tie(own[4], own[5]);
  }
  if (const auto found = state.arrays.find("margin"); found != state.arrays.end() && found->second.size() == 3) {
    counters_.margin = {found->second[0], found->second[1], found->second[2]};
  }
  now_ = PatchState::restore(setup_, state.part("now"));
  kept_ = PatchState::restore(setup_, state.part("kept"));
  best_ = PatchState::restore(setup_, state.part("best"));
}

} // namespace pwnn
