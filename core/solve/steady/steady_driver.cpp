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
#include "space/engine/blocks.hpp"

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
/// Of the error, while the measurements are still heavy: the next weight will show other faults.
constexpr double left_while_fitting = 0.1;
/// The estimate costs about as much as the step before it.
constexpr double estimate_cost = 1;

/// A guard keeps divisors at first this share of their value at rest from zero. Each solution that leans on it lowers
/// that.
constexpr double first_guard_share = 0.5;
constexpr double guard_fall = 0.1;
/// Beside the blind spots, such a round refines only what is worst.
constexpr double left_while_blind = 0.5;
/// So many halvings take a patch down to the least width.
constexpr double most_blind_rounds = 30;

/// A weakest motion that is this much weaker than on the last easier problem was held by coarse patches alone.
constexpr double lost_stiffness = 1e-4;
/// Below this error, they no longer hold it.
constexpr double fully_resolved = 1e-6;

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
  const std::shared_ptr<PatchSpace> space = setup_.first_space(relaxed);
  now_ = {space, setup_.rest_in(*space), setup_.scales.sizes, {setup_.problem, setup_.scales.sizes}};
  std::ranges::copy(restarts_.guesses(setup_.problem),
                    now_.parameters.begin() + static_cast<long>(now_.space->engine.offsets().back()));
  now_.measurements.weight *= restarts_.weight_factor();
  counters_.first_step = counters_.steps;
}

Problem SteadyDriver::posed() const {
  Problem problem = setup_.problem;
  std::ranges::for_each(problem.equations,
                        [&](Equation& equation) { equation.residual = guard().guarded(equation.residual); });
  return relaxed(problem, continuation_.share, setup_.scales.offsets);
}

Step SteadyDriver::step() {
  relaxed_ = posed();
  if (!has_solution()) {
    start_from_rest(relaxed_);
  }
  const End end = adaptive_step(*this, rule_, setup_.deadline);
  return {last_ ? std::optional(last_->loss) : std::nullopt, end};
}

bool SteadyDriver::build_rows() {
  const RowSetting setting = row_setting(setup_, relaxed_, now_);
  blocks_ = PatchRows(setting, *now_.space, now_.parameters).for_method();
  now_.measurements.add_blocks(setup_.problem, *now_.space, now_.sizes, setting.random, blocks_);
  if (counters_.steps_in_round > 0) {
    return true;
  }
  const double bytes = step_bytes(*now_.space, blocks_);
  log_message(LogLevel::Debug, "at " + brief(setup_.deadline.now()) + " s: " + stage() + ", " +
                                   std::to_string(now_.space->size()) + " parameters, " + brief(bytes / 0x1p30) +
                                   " GiB");
  return setup_.has_memory_for(bytes, best_.space == nullptr);
}

bool SteadyDriver::take_newton_step() {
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
  const std::vector<double> before = now_.parameters;
  if (!fits_memory([&] { last_ = newton_step(now_.space->engine, blocks_, now_.parameters, guards); })) {
    return false;
  }
  if (last_->left.empty() && best_.space == nullptr) {
    throw Divergence(locate_fault(row_setting(setup_, relaxed_, now_), *now_.space, now_.parameters));
  }
  const double moved = norm.of(plus(now_.parameters, -1, before));
  margin_.moved += moved;
  counters_.moved_since_best += moved;
  ++counters_.steps;
  ++counters_.steps_in_round;
  return true;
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

void SteadyDriver::complete_verdict(bool is_settled) {
  Verdict& verdict = now_.verdict;
  margin_.update(estimate_.error);
  if (setup_.problem.data.empty()) {
    verdict.error = std::max(verdict.error, std::min(margin_.corrected(verdict.error), trusted_error));
  }
  now_.need = std::max(verdict.error, estimate_.error);
  if (now_.share == 1 && estimate_.error < rough_error) {
    growth_.update(setup_.problem, *now_.space, verdict.quantities);
    const std::vector<double> excesses =
        quantity_check(setup_.problem, setup_.settings).excesses(verdict.quantities, verdict.error / budget_.tolerance);
    const double fields_need = now_.need;
    double total = 1;
    for (std::size_t i = 0; i < excesses.size(); ++i) {
      // Like the fields, a quantity is steered by its own tolerance only while that is in doubt.
      const double need = std::min(excesses[i] * budget_.tolerance, trusted_error);
      if (excesses[i] * margin_.factor > 1 && std::isfinite(excesses[i]) && need > fields_need) {
        now_.need = std::max(now_.need, need);
        total += need / fields_need;
        for (std::size_t patch = 0; patch < estimate_.patches.size(); ++patch) {
          estimate_.patches[patch].share += need / fields_need * estimate_.goal_shares[i][patch];
        }
      }
    }
    std::ranges::for_each(estimate_.patches, [&](PatchEstimate& patch) { patch.share /= total; });
  }
  if (now_.share == 1 && (is_settled || estimate_.error < rough_error)) {
    blind_ = find_blind_spots(setup_, now_, values_, guard());
  }
  // Coarse patches pin a front whose place is all but free. An easier problem that is resolved gives that away.
  if (estimate_.error > trusted_error && estimate_.stiffness < lost_stiffness * counters_.kept_stiffness) {
    counters_.met_free_motion = 1;
  }
  if (counters_.met_free_motion != 0 && now_.share == 1 && estimate_.error > fully_resolved && blind_.doubt.empty()) {
    blind_.doubt = "At a higher viscosity or a smaller load, the equations leave the solution all but free, as they do "
                   "the place of a standing shock. So the run cannot tell whether this one is right.";
  }
  if (!blind_.doubt.empty() && verdict.error < rough_error) {
    verdict.error = 1;
    verdict.misfit = verdict.misfit.empty() ? blind_.doubt : verdict.misfit;
  }
}

Next SteadyDriver::end_round(const FieldNorm& norm, bool is_settled) {
  const Problem& problem = setup_.problem;
  const Assessment assessment = assess(setup_, relaxed_, now_, norm, last_->rows);
  estimate_ = assessment.estimate;
  log_message(LogLevel::Debug,
              "estimated error " + brief(estimate_.error) + ", after a move of " + brief(margin_.moved) +
                  (now_.space->engine.linearisation()->factors().is_squared() ? ", by Cholesky" : ", by QR"));
  now_.share = continuation_.share;
  complete_verdict(is_settled);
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
  // A finer space may show what a coarser one had missed. But one that met the tolerance loses that only by as much as
  // the fields have moved since, or by proof that they are free: a larger budget must not spoil a good answer.
  if (is_settled && now_.miss == 0 && now_.share == best_.share) {
    const bool is_trusted = best_.verdict.error <= budget_.tolerance && !estimate_.is_free && blind_.doubt.empty();
    best_.verdict.error = std::max(best_.verdict.error, std::min(now_.verdict.error / estimate_scatter,
                                                                 is_trusted ? counters_.moved_since_best : HUGE_VAL));
  }
  const auto rank = [&](const PatchState& state) {
    return std::tuple(-state.share, state.miss, std::max(state.verdict.error, budget_.tolerance),
                      std::max(state.verdict.error, state.need));
  };
  // Within one start, a fit replaces any that had other weights, or that a coarser space made poor.
  const bool follows_best = !problem.data.empty() && std::isfinite(now_.miss) && !is_astray &&
                            counters_.best_step >= counters_.first_step &&
                            (best_.miss > 0 || now_.miss > 0 || best_.measurements.balancings < balancings);
  if (best_.space == nullptr || rank(now_) <= rank(best_) || follows_best) {
    best_ = now_;
    best_.parameters = std::isfinite(now_.miss) && !problem.data.empty() ? assessment.projected : now_.parameters;
    best_.measurements.balancings = balancings;
    counters_.best_step = counters_.steps - 1;
    counters_.moved_since_best = 0;
  }
  now_.sizes = estimate_.error < rough_error ? norm.sizes() : now_.sizes;
  return next;
}

void SteadyDriver::forget_rounds() {
  rule_ = {};
  margin_ = {};
  counters_.last_error = 1;
}

void SteadyDriver::start_from(const PatchState& near) {
  now_ = {setup_.space_on({setup_.geometry, *near.space->engine.ansatz().patches, setup_.resources->pool}),
          near.parameters,
          near.sizes,
          {setup_.problem, setup_.scales.sizes}};
}

TreeLinearisation& SteadyDriver::factored_rows() {
  PatchEngine& engine = now_.space->engine;
  if (engine.linearisation() == nullptr) {
    const Blocks blocks =
        PatchRows(row_setting(setup_, setup_.problem, now_), *now_.space, now_.parameters).for_method();
    std::vector<double> rows(count_rows(blocks));
    if (!engine.linearise(blocks, now_.parameters, rows).factor(0, {})) {
      throw Divergence("the equations are singular at the solution");
    }
  }
  return *engine.linearisation();
}

bool SteadyDriver::restart() {
  if (now_.miss == 0 || restarts_.is_over != 0 || setup_.problem.inferred_scalars.empty()) {
    return false;
  }
  continuation_ = {};
  forget_rounds();
  if (restarts_.goes_on_after(now_.miss)) {
    log_message(LogLevel::Info, "the fit is poor, so it starts again from other guesses");
    start_from_rest(setup_.problem);
  } else {
    now_ = best_;
    counters_.first_step = counters_.best_step;
  }
  return true;
}

bool SteadyDriver::solve() {
  const double start = setup_.deadline.now();
  last_.reset();
  if (!build_rows() || !take_newton_step()) {
    return true;
  }
  const double seconds = setup_.deadline.now() - start;
  is_settled_ = has_settled(norm());
  is_spent_ = counters_.steps >= budget_.steps || !setup_.deadline.allows((1 + 2 * estimate_cost) * seconds);
  const bool has_help = may_relax() && counters_.last_error > trusted_error && !last_->is_restrained;
  const double most_steps = has_help ? most_steps_in_round : most_steps_without_help;
  return is_settled_ || is_spent_ || counters_.steps_in_round >= most_steps || last_->length < least_step_length;
}

Decision SteadyDriver::estimate(StoppingRule& rule) {
  const std::shared_ptr<PatchSpace> space = now_.space;
  const Decision decision = review_round(rule);
  blocks_ = {};
  // Only the last factors of a linear problem's own rows are of further use, for adjoints.
  if (decision.end != End::Tolerance || !setup_.is_linear || !setup_.energy_sizes.empty()) {
    space->engine.drop_linearisation();
  }
  return decision;
}

Decision SteadyDriver::review_round(StoppingRule& rule) {
  counters_.steps_in_round = 0;
  estimate_ = {HUGE_VAL};
  blind_ = {};
  now_.need = HUGE_VAL;
  Next next = Next::Stay;
  if (!last_ || (!last_->left.empty() && !fits_memory([&] { next = end_round(norm(), is_settled_); }))) {
    return {End::Memory};
  }
  counters_.last_error = estimate_.error;
  if (blind_.crosses_pole && counters_.guard_share == 0 && !is_spent_ && setup_.problem.data.empty() &&
      !setup_.problem.energy) {
    log_message(LogLevel::Debug, "the solution crosses a pole, so it starts again with the divisors guarded");
    counters_.guard_share = first_guard_share;
    continuation_ = {};
    kept_ = {};
    forget_rounds();
    start_from_rest(posed());
    return {};
  }
  if (is_spent_ && (next != Next::Stay || now_.miss > 0)) {
    return {End::Budget};
  }
  if (next == Next::Refine && setup_.grows()) {
    return {End::Running, left_while_fitting};
  }
  if (next != Next::Stay || restart()) {
    return {};
  }
  if (estimate_.has_free_scalars && !setup_.problem.data.empty()) {
    return {End::Stalled};
  }
  const Decision decision = decide(rule);
  return decision.end == End::Running && is_spent_ ? Decision{End::Budget} : decision;
}

Decision SteadyDriver::decide(StoppingRule& rule) {
  if (!blind_.doubt.empty() && estimate_.error < trusted_error) {
    counters_.guard_share *= blind_.leans_on_guard ? guard_fall : 1;
    return ++counters_.blind_rounds > most_blind_rounds ? Decision{End::Stalled}
                                                        : Decision{End::Running, left_while_blind};
  }
  if (now_.share == 1 && now_.need > margin_.aim(budget_) && is_held_by_singular_source(*now_.space, estimate_)) {
    return {End::Stalled};
  }
  // A front that needed continuation may be held by coarse patches alone. On a line it costs nothing to find out.
  const bool probes_front = kept_.space != nullptr && setup_.geometry.dimension() == 1;
  const double aim = std::min(margin_.aim(budget_), probes_front ? fully_resolved : HUGE_VAL);
  const RoundResult round{now_.need, continuation_.share < 1 ? trusted_error : aim,
                          static_cast<double>(now_.space->size()), estimate_.is_undetermined};
  const Decision decision = rule.decide(round);
  if (!may_relax()) {
    return decision;
  }
  LocalTerms terms(now_.sizes, typical_length(setup_.problem.domain));
  const double peclet =
      estimate_.error > trusted_error ? peclet_number(relaxed_, terms, *now_.space, now_.parameters) : 0;
  // Least squares may also settle where the equations do not hold, as near a state of rest that breaks a condition.
  const bool is_trapped =
      !setup_.is_linear && (estimate_.is_undetermined || estimate_.stagnant > 1) && !setup_.problem.nonlocal.empty();
  const Continuation::Move move = continuation_.after(round, rule, is_settled_ && !is_trapped, peclet);
  if (move == Continuation::Move::Stay || move == Continuation::Move::GiveUp) {
    return move == Continuation::Move::Stay ? decision : Decision{End::Stalled};
  }
  forget_rounds();
  if (move == Continuation::Move::Advance) {
    kept_ = now_;
    counters_.kept_stiffness = estimate_.stiffness;
  } else if (kept_.space != nullptr) {
    now_ = kept_;
  } else if (!is_spent_) {
    start_from_rest(posed());
  }
  return {};
}

Marking SteadyDriver::mark(double left) {
  if (!setup_.grows() || estimate_.patches.empty()) {
    return {};
  }
  Marking marking{setup_.unchanged_patches(relaxed_, *now_.space, now_.parameters, now_.sizes)};
  marking.growth =
      mark_patches(*now_.space, now_.parameters, norm(), estimate_.patches, left, setup_.degrees, marking.changes);
  for (std::size_t patch = 0; patch < blind_.splits.size(); ++patch) {
    if (!blind_.splits[patch].empty()) {
      marking.changes[patch].take({now_.space->patch(patch).cell.degree, {}, blind_.splits[patch], true, 1});
    }
  }
  return marking;
}

void SteadyDriver::refine(const std::vector<PatchChange>& changes) {
  std::shared_ptr<PatchSpace> finer = setup_.refined(*now_.space, changes);
  now_.parameters = finer->transferred(*now_.space, now_.parameters);
  now_.space = std::move(finer);
  now_.errors.clear();
}

void SteadyDriver::abandon_step() {
  if (best_.space == nullptr && counters_.steps == 0) {
    now_ = {};
  }
}

void SteadyDriver::finish() {
  blocks_ = {};
  if (now_.space != nullptr && now_.space != best_.space) {
    now_.space->engine.drop_linearisation();
  }
  now_ = best_.space != nullptr ? best_ : now_;
}

Verdict SteadyDriver::verdict() {
  Verdict verdict = now_.verdict;
  for (std::size_t i = 0; i < verdict.quantities.size(); ++i) {
    verdict.quantities[i].is_unbounded = growth_.is_unbounded(i);
  }
  try {
    refine_quantities(setup_, now_, verdict.quantities);
  } catch (const Abandoned&) {
    verdict.misfit = verdict.misfit.empty() && verdict.error <= budget_.tolerance
                         ? "The budget ended before the quantities' rules could be checked. Try a larger budget."
                         : verdict.misfit;
  }
  if (!verdict.ill_conditioned && (verdict.advice.empty() || !setup_.grows())) {
    verdict.advice = !setup_.grows() ? "Let the patches `grow`, under [network]."
                     : has_unresolved_singular_source(*now_.space)
                         ? "Part of a singular source lies nearer to its place than the least patch can see. Take the "
                           "singular part out of the unknown, or spread the source."
                         : "Finer patches no longer lower it.";
  }
  if (restarts_.starts > 0 && now_.miss > 0 && std::isfinite(now_.miss) && !verdict.misfit.empty()) {
    verdict.misfit += restarts_.finding();
  }
  if (kept_.space != nullptr && continuation_.share < 1 && verdict.error > trusted_error) {
    verdict.error = std::max(verdict.error, 1.0);
    verdict.misfit =
        "The problem was not solved from rest. Continuation from a higher viscosity or a smaller load got " +
        percent(kept_.share) + " of the way. " +
        (setup_.is_linear
             ? "Beyond that it is too sensitive to its data, as between two thin layers, or it needs a larger budget."
             : "Beyond that the solutions may turn back or be too sharp to follow, or it needs a larger budget.");
  }
  return verdict;
}

std::string SteadyDriver::stage() const {
  const std::string patches =
      std::to_string(now_.space->patches()) + (now_.space->patches() == 1 ? " patch" : " patches");
  return continuation_.share < 1 ? patches + " at " + percent(continuation_.share) : patches;
}

void SteadyDriver::resolve(Settings& settings) const {
  resolve_steps(settings, budget_, counters_.steps);
}

Archive SteadyDriver::save() const {
  Archive saved;
  saved.add("counters", save_numbers(counters_));
  saved.add("stopping", save_numbers(rule_));
  saved.add("margin", save_numbers(margin_));
  saved.add("continuation", save_numbers(continuation_));
  saved.add("restarts", save_numbers(restarts_));
  saved.add("growth", growth_.save());
  saved.add("now", now_.save(setup_));
  saved.add("kept", kept_.save(setup_));
  saved.add("best", best_.save(setup_));
  return saved;
}

void SteadyDriver::restore(const Archive& state) {
  restore_numbers(state.part("counters"), counters_);
  restore_numbers(state.part("stopping"), rule_);
  restore_numbers(state.part("margin"), margin_);
  restore_numbers(state.part("continuation"), continuation_);
  restore_numbers(state.part("restarts"), restarts_);
  growth_.restore(state.part("growth"));
  now_ = PatchState::restore(setup_, state.part("now"));
  kept_ = PatchState::restore(setup_, state.part("kept"));
  best_ = PatchState::restore(setup_, state.part("best"));
}

} // namespace pwnn
