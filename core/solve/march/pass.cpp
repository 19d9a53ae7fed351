#include "solve/march/pass.hpp"

#include "algebra/kernels/vectors.hpp"
#include "pwnn/error.hpp"
#include "solve/march/ode_system.hpp"
#include "solve/march/patch_system.hpp"
#include "solve/march/switch_location.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace pwnn {
namespace {

/// What the iteration leaves does not cancel from slab to slab, so it must lie well below the tolerance.
constexpr double iteration_share = 0.03;
constexpr double iteration_share_without_space = 1e-3;
/// Corrections that stop shrinking below this share of it have met rounding.
constexpr double rounding_share = 0.3;
constexpr int most_iterations = 40;
/// Factors serve for rates within this factor of theirs, and until they have wasted as many iterations as new ones
/// would cost. These go by the dimension of space.
constexpr std::array<double, 4> rate_reach = {1, 1.6, 3, 4};
constexpr std::array<double, 4> factoring_cost = {0, 8, 24, 60};
/// The next slab aims at this share of the length that would just pass, within these factors of the last.
constexpr double caution = 0.85;
constexpr double least_factor = 0.2;
constexpr double greatest_factor = 3;
/// After an iteration has failed with fresh factors.
constexpr double retreat_factor = 0.3;
/// Patches that exceed their limit by more than this have the slab taken again.
constexpr double worst_excess = 4;
/// An error that shorter slabs do not lower comes from the slab's start. Up to this many tolerances it  is let pass.
constexpr double stagnant_excess = 10;
/// Values that break a condition start a layer. It is young for this share of the time.
constexpr double young_share = 0.03;
/// A field's errors are compared with its present size, but with no less than this share of its usual one.
/// Without space that share is tiny, since a trace of an unknown may decide what follows.
/// A mechanism is the exception: each slab inherits the last one's error in the constraint's rate, also where it rests.
constexpr double least_size_share = 0.1;
constexpr double least_size_share_without_space = 1e-6;
/// Slabs shorter than this share of the time passed lead nowhere.
constexpr double shortest_share = 1e-9;
constexpr double shortest_share_without_space = 1e-14;
/// A solution that has grown by this factor while the slabs collapsed has blown up.
constexpr double blow_up_growth = 10;
/// With shocks, their width sets the error. The tolerance need only keep their shape.
constexpr double shock_tolerance = 0.05;
/// An unknown that may regrow keeps its relative accuracy down to where its square would underflow. Beside other fields
/// on patches, it does so until their rounding shows.
constexpr double least_regrowing_size = 1e-140;
constexpr double least_regrowing_share = 1e-8;
/// A slab stops this share short of a switch, so that no stage sees the other branch. Its polynomials go on to there.
constexpr double switch_gap = 1e-3;
/// A switch this near to the start is the one that the last slab ended at.
constexpr double switch_at_start = 1e-7;
/// After so many tries in a row the switch chatters, and is left to the error control.
constexpr double most_located = 24;
constexpr int most_newton_steps = 30;
/// An impulse this near after a slab's end, relative to its time, belongs to that end.
constexpr double same_time = 1e-13;

std::unique_ptr<Semidiscrete> make_system(const MarchSetup& setup, const PassPlan& plan) {
  if (setup.evolution.dimension() == 0) {
    return make_ode_system(setup);
  }
  return make_patch_system(setup, plan);
}

SlabLog make_log(const MarchSetup& setup, const std::filesystem::path& file, const Archive& saved) {
  const Vector switches = setup.switches_in_space();
  const int space = setup.evolution.dimension();
  return saved.arrays.empty() ? SlabLog(file, space, switches) : SlabLog(file, space, switches, saved.part("log"));
}

} // namespace

Pass::Pass(const MarchSetup& setup, const SamplePlaces& places, const PassPlan& plan, std::vector<double> sizes,
           const std::filesystem::path& file, const Archive& saved)
    : setup_(setup), places_(places), plan_(plan), radau_(plan.stages), system_(make_system(setup, plan)),
      log_(make_log(setup, file, saved)), sizes_(std::move(sizes)), peaks_(setup.units.size()) {
  sizes_.resize(setup.units.size(), 1);
  numbers_.time = setup.evolution.time.low;
  if (saved.arrays.empty() || saved.array("values").empty()) {
    return;
  }
  system_->restore(saved.part("system"));
  values_ = saved.array("values");
  peaks_ = saved.array("peaks");
  last_ = {{saved.number("last_start"), saved.number("last_end")}, saved.array("last")};
  samples_ = {saved.array("probes"), saved.array("terms")};
  if (values_.size() != setup.evolution.order * system_->size() || peaks_.size() != sizes_.size() ||
      (!last_.values.empty() && last_.values.size() != values_.size() * (radau_.stages + 1)) ||
      samples_.outputs.size() > places.probes.size() * sizes_.size() ||
      samples_.terms.size() > places.times.size() * (setup.terms.size() + 1)) {
    throw InputError("the checkpoint's march does not fit the problem");
  }
  restore_numbers(saved.part("numbers"), numbers_);
}

Archive Pass::save() const {
  Archive saved{{{"values", values_},
                 {"peaks", peaks_},
                 {"last", last_.values},
                 {"last_start", {last_.time.low}},
                 {"last_end", {last_.time.high}},
                 {"probes", samples_.outputs},
                 {"terms", samples_.terms}}};
  saved.add("numbers", save_numbers(numbers_));
  saved.add("log", log_.save());
  saved.add("system", values_.empty() ? Archive{} : system_->save());
  return saved;
}

double Pass::tolerance() const {
  if (system_->viscosity() > 0) {
    return std::max(plan_.accuracy, shock_tolerance * std::sqrt(plan_.accuracy));
  }
  // Errors in a young layer fade with it, so they count by their share of the time.
  const double age = numbers_.end - numbers_.layer_start;
  return plan_.accuracy *
         (setup_.is_diffusive ? std::max(std::sqrt(young_share * setup_.evolution.time.length() / age), 1.0) : 1);
}

double Pass::level() const {
  const double passed = time() - setup_.evolution.time.low;
  return std::max(passed > 0 ? std::sqrt(numbers_.squared_level / passed) : 0, numbers_.start_level);
}

/// The greatest root mean square of each output, over states of that width.
Values Pass::sizes_in(std::span<const double> states, std::size_t width) const {
  const std::vector<int>& owners = system_->owners();
  Values greatest(sizes_.size());
  // A patch's values cost as much to measure as to solve for, and its size changes little within a slab.
  const std::size_t step = setup_.evolution.dimension() == 0 ? width : std::max(states.size() - width, width);
  for (std::size_t first = 0; first < states.size(); first += step) {
    const Values whitened = system_->whitened(states.subspan(first, owners.size()));
    Values squares(sizes_.size());
    for (std::size_t j = 0; j < owners.size(); ++j) {
      squares[owners[j]] += whitened[j] * whitened[j];
    }
    std::ranges::transform(greatest, squares, greatest.begin(),
                           [](double most, double square) { return std::max(most, std::sqrt(square)); });
  }
  return greatest;
}

Values Pass::weights_for(std::span<const double> states) const {
  const bool has_space = setup_.evolution.dimension() > 0;
  Values weights = states.empty() ? Values(sizes_.size()) : sizes_in(states, values_.size());
  const double liveliest = std::max(std::ranges::max(sizes_), std::ranges::max(weights));
  for (std::size_t unknown = 0; unknown < weights.size(); ++unknown) {
    const double usual = std::max({sizes_[unknown], peaks_[unknown], has_space ? 1e-3 * liveliest : 0});
    const double least =
        std::max((has_space || setup_.has_multipliers ? least_size_share : least_size_share_without_space) * usual,
                 1e-15 / tolerance() * (has_space ? 100 : 1e-3));
    const double least_regrowing = has_space && weights.size() > 1
                                       ? std::max(least_regrowing_share * usual, 1e-13 / tolerance())
                                       : least_regrowing_size;
    const bool regrows = setup_.may_regrow[unknown] && !setup_.has_multipliers && !states.empty();
    weights[unknown] = 1 / std::max(weights[unknown], regrows ? std::min(least, least_regrowing) : least);
  }
  return weights;
}

void Pass::begin() {
  const Interval time = setup_.evolution.time;
  // A first space shows how large the initial values are, which may be far more than was guessed.
  Values weights = weights_for({});
  std::ranges::for_each(weights, [](double& weight) { weight *= least_size_share; });
  values_ = system_->start({plan_.accuracy, weights, {time.low, time.low}});
  if (!std::isfinite(std::reduce(values_.begin(), values_.end()))) {
    throw Divergence("an initial value is not finite");
  }
  weights = weights_for(values_);
  double level = 0;
  std::ignore = system_->excess(std::span(values_).first(system_->size()), {tolerance(), weights}, level);
  // Diffusion soon wipes out what a fit of the initial values misses. Waves carry it along.
  numbers_.start_level =
      setup_.evolution.order == 1 && !setup_.evolution.is_hyperbolic() ? std::min(level * level, level) : level;
  plan_next(setup_.time_scale * std::pow(plan_.accuracy, 1.0 / (plan_.stages + 1)), weights, false);
}

// The last slab's series is carried on as far as its terms still shrink there.
SlabPolynomials Pass::predicted() const {
  const std::size_t width = values_.size();
  SlabPolynomials slab{{time(), numbers_.end}};
  if (last_.values.empty()) {
    for (std::size_t node = 0; node <= radau_.stages; ++node) {
      slab.values.insert(slab.values.end(), values_.begin(), values_.end());
    }
    return slab;
  }
  Values shares = radau_.nodes;
  std::ranges::for_each(shares, [&](double& share) {
    share = (time() + share * slab.time.length() - last_.time.low) / last_.time.length();
  });
  SmallMatrix polynomials = legendre_at(shares, radau_.stages, false);
  const Values series = radau_.legendre.times(last_.values);
  std::size_t kept = radau_.stages;
  for (double least = HUGE_VAL, before = 0, k = 1; k <= static_cast<double>(radau_.stages) && shares.back() > 1; ++k) {
    const auto degree = static_cast<std::size_t>(k);
    const Values sizes = sizes_in(std::span(series).subspan(degree * width, width), width);
    double term = 0;
    for (std::size_t unknown = 0; unknown < sizes.size(); ++unknown) {
      term = std::max(term, setup_.algebraic[unknown]
                                ? 0
                                : sizes[unknown] / (peaks_[unknown] + 1e-300) * polynomials(radau_.stages, degree));
    }
    // One term alone may be small by chance.
    if (const double both = term + (degree == 1 ? term : before); both < least) {
      least = both;
      kept = term <= before ? degree : degree - 1;
    }
    before = term;
  }
  for (std::size_t node = radau_.stages + 1; node-- > 0;) {
    for (std::size_t degree = 0; degree <= radau_.stages; ++degree) {
      polynomials(node, degree) = degree > kept ? 0 : polynomials(node, degree) - polynomials(0, degree);
    }
  }
  slab.values = polynomials.times(series);
  for (std::size_t first = 0; first < slab.values.size(); first += width) {
    std::ranges::transform(values_, std::span(slab.values).subspan(first, width), &slab.values[first], std::plus<>());
  }
  return slab;
}

// Newton's method at a rate so high that only the algebraic unknowns move.
void Pass::settle_algebraic_unknowns(const Values& weights) {
  const std::vector<int>& owners = system_->owners();
  const double rate = radau_.rate / (numbers_.end - time()) * (setup_.evolution.dimension() == 0 ? 1e6 : 1);
  double change = HUGE_VAL;
  for (int step = 0; step < most_newton_steps && change > tolerance(); ++step) {
    Instant at{std::lerp(time(), numbers_.end, 1e-9), values_};
    at.jet.resize(values_.size() + owners.size());
    if (!system_->factor(at, rate, weights)) {
      return;
    }
    Values move = system_->corrections({&at, 1});
    std::ranges::transform(move, owners, move.begin(), [&](double own, int owner) {
      return setup_.algebraic[owner] && std::isfinite(own) ? own : 0;
    });
    std::ranges::transform(move, values_, values_.begin(), [](double own, double value) { return value - own; });
    change = std::ranges::max(sizes_in(move, move.size()));
  }
}

int Pass::solve(SlabPolynomials& slab, const Values& weights) {
  const int dimension = setup_.evolution.dimension();
  // A constraint's multiplier answers each error of the others at the slab's rate, and in a mechanism at its square.
  const double rate = radau_.rate / slab.time.length();
  Values softened = weights;
  for (std::size_t unknown = 0; unknown < weights.size(); ++unknown) {
    softened[unknown] /= setup_.algebraic[unknown] && setup_.has_multipliers
                             ? std::pow(1 + rate * setup_.time_scale, dimension == 0 ? 2 : 1)
                             : 1;
  }
  const Collocation collocation(*system_, radau_, softened, setup_.algebraic);
  const SlabPolynomials guess = slab;
  const double ratio = system_->factored_rate() / rate;
  bool renews = numbers_.wasted >= factoring_cost[dimension] || std::max(ratio, 1 / ratio) > rate_reach[dimension];
  for (;; renews = true, slab = guess) {
    if (renews && !system_->factor(collocation.instant(slab, 0.6), rate, weights)) {
      return 0;
    }
    const int iterations =
        collocation.solve(slab, (dimension == 0 ? iteration_share_without_space : iteration_share) * tolerance(),
                          rounding_share * tolerance(), most_iterations);
    if (iterations > 0 || renews) {
      numbers_.fewest_iterations = renews ? iterations : std::min<double>(numbers_.fewest_iterations, iterations);
      numbers_.wasted = iterations == 0 ? factoring_cost.back()
                                        : (renews ? 0 : numbers_.wasted) + iterations - numbers_.fewest_iterations;
      error_ = iterations > 0 ? collocation.error(slab) : HUGE_VAL;
      return iterations;
    }
  }
}

bool Pass::stops_short_of_switch(const SlabPolynomials& slab, double gap) {
  if (setup_.value_switches.empty() || setup_.evolution.dimension() > 0 || numbers_.located >= most_located) {
    return false;
  }
  const std::optional<double> share = locate_switch(*system_, radau_, slab, {switch_at_start, 1});
  const double end = time() + share.value_or(0) * (1 - gap) * slab.time.length();
  if (!(end - time() > 1e4 * std::numeric_limits<double>::epsilon() * std::abs(end))) {
    return false;
  }
  ++numbers_.located;
  numbers_.end = end;
  numbers_.at_switch = 0;
  return true;
}

void Pass::reach_switch(SlabPolynomials& slab) {
  if (setup_.value_switches.empty() || setup_.evolution.dimension() > 0) {
    return;
  }
  bool at_stop = false;
  const double furthest = std::min(slab.time.high + 5 * switch_gap * slab.time.length(), setup_.evolution.time.high);
  const bool is_free = numbers_.at_switch == 0 && furthest < setup_.evolution.time.high &&
                       setup_.next_stop(time(), furthest, at_stop) == furthest;
  const std::optional<double> share =
      is_free ? locate_switch(*system_, radau_, slab, {1, 1 + 5 * switch_gap}) : std::nullopt;
  if (share) {
    slab = ending_at(slab, radau_, *share);
    numbers_.at_switch = 1;
  } else if (!locate_switch(*system_, radau_, slab, {switch_at_start, 1})) {
    numbers_.located = 0;
  }
}

double Pass::attempt() {
  if (values_.empty()) {
    begin();
  }
  SlabPolynomials slab = predicted();
  if (!last_.values.empty() && stops_short_of_switch(slab, switch_gap)) {
    slab = predicted();
  }
  const double length = slab.time.length();
  const bool is_fresh = numbers_.is_fresh != 0;
  Values weights = weights_for(slab.values);
  int iterations = solve(slab, weights);
  if (iterations == 0 && is_fresh && std::ranges::count(setup_.algebraic, true) > 0) {
    settle_algebraic_unknowns(weights);
    slab = predicted();
    iterations = solve(slab, weights);
  }
  if (iterations == 0) {
    last_ = {};
    plan_next(retreat_factor * length, weights, false);
    return 1;
  }
  const double error = error_;
  // Stages beyond the switch have spoilt these polynomials. The next ones, from well before it, will tell its time.
  if (stops_short_of_switch(slab, 0.5)) {
    return error;
  }
  // A layer that has only just started cannot be resolved, and what it misses then is soon forgotten.
  const bool is_young = setup_.is_diffusive && numbers_.end - setup_.evolution.time.low <
                                                   least_size_share * plan_.accuracy * setup_.evolution.time.length();
  if (setup_.has_value_features && !plan_.overlooks_features && !is_young &&
      system_->skips_feature(instants_in(slab, radau_, radau_.nodes, system_->size()))) {
    plan_next(retreat_factor * length, weights, false);
    return error;
  }
  const bool stays = numbers_.refused_error > 0 && error > numbers_.refused_error / 2;
  numbers_.layer_start = is_fresh && stays ? time() : numbers_.layer_start;
  const double excess = error / tolerance();

  // Initial values that break a condition start a layer, of which no slab is short enough to hold the beginning.
  const double shortest =
      is_fresh && setup_.evolution.dimension() > 0 ? least_size_share * tolerance() * setup_.time_scale : 0;
  const bool is_stagnant = (stays || numbers_.layer_start == time()) && excess < stagnant_excess;
  const bool is_forced = excess > 1 && std::isfinite(excess) && (length <= 2 * shortest || is_stagnant);
  double factor = std::clamp(caution * std::pow(excess, -1.0 / (plan_.stages + 1)),
                             least_factor * (is_fresh ? least_factor : 1), greatest_factor);
  if (excess > 1 && !is_forced) {
    // Only a slab much shorter than the last can show that its error is stagnant.
    factor = numbers_.refused_error > 0 ? std::min(factor, 0.5) : factor;
    numbers_.refused_error = factor <= 0.5 ? error : std::numeric_limits<double>::max();
    last_ = is_fresh ? SlabPolynomials{} : std::move(slab);
    plan_next(std::max(factor * length, shortest), weights, false);
    return error;
  }
  const bool was_refused = std::exchange(numbers_.refused_error, 0) > 0;
  weights = weights_for(slab.values);
  Values in_space = weights;
  for (std::size_t unknown = 0; unknown < weights.size(); ++unknown) {
    in_space[unknown] *= setup_.algebraic[unknown] && setup_.has_multipliers ? least_size_share : 1;
  }
  double level = 0;
  const std::span reached = std::span(slab.values).last(values_.size()).first(system_->size());
  if (system_->excess(reached, {tolerance(), in_space}, level) > worst_excess) {
    last_ = std::move(slab);
    plan_next(length, in_space, false);
    return error;
  }
  const bool was_cut_short = length < 0.9 * numbers_.length;
  const double wanted = numbers_.length;
  reach_switch(slab);
  accept(std::move(slab), std::hypot(level, error));
  factor = is_forced ? 1.5 : was_refused || iterations > most_iterations / 2 ? std::min(factor, 1.0) : factor;
  plan_next(was_cut_short && factor >= 1 ? std::max(wanted, factor * length) : factor * length, in_space, true);
  return error;
}

void Pass::take(const Impulse& impulse, Instant before) {
  for (bool is_finer = true; is_finer;) {
    const std::size_t width = before.jet.size() - system_->size();
    values_ =
        plus({before.jet.begin(), before.jet.begin() + static_cast<long>(width)}, 1, system_->jumps(impulse, before));
    // The highest derivative takes the jump, and counts by what it does in the problem's own time.
    const Values reached = plus(Values(system_->size()), std::pow(setup_.time_scale, setup_.evolution.order - 1),
                                std::span(values_).last(system_->size()));
    const Values weights = weights_for(values_);
    const SpaceDemand demand{tolerance(), weights, {impulse.time, impulse.time}};
    double level = 0;
    is_finer = system_->excess(reached, demand, level) > 1 && system_->adapt(demand, false, before.jet);
  }
}

void Pass::accept(SlabPolynomials slab, double level) {
  const std::size_t width = values_.size();
  const std::size_t size = system_->size();
  const Values series = radau_.legendre.times(slab.values);
  Slab finished{slab.time, system_->tree()};
  for (std::size_t first = 0; first < series.size(); first += width) {
    finished.coefficients.insert(finished.coefficients.end(), &series[first], &series[first] + size);
  }
  log_.append(finished);
  samples_.add_probes(places_, finished);
  const Collocation collocation(*system_, radau_, {}, setup_.algebraic);
  for (std::size_t k = samples_.terms.size() / (setup_.terms.size() + 1);
       k < places_.times.size() && places_.times[k] <= slab.time.high; ++k) {
    samples_.terms.push_back(0);
    std::ranges::copy(
        system_->terms(collocation.instant(slab, (places_.times[k] - slab.time.low) / slab.time.length())),
        std::back_inserter(samples_.terms));
  }
  values_.assign(slab.values.end() - static_cast<long>(width), slab.values.end());
  for (const Impulse& impulse : setup_.evolution.impulses) {
    const double time = impulse.time - same_time * std::abs(impulse.time);
    if (time > slab.time.low && time <= slab.time.high) {
      Instant before{impulse.time, values_};
      before.jet.resize(values_.size() + system_->size());
      take(impulse, std::move(before));
      numbers_.at_switch = 1;
    }
  }
  const double before = std::ranges::max(peaks_);
  std::ranges::transform(peaks_, sizes_in(values_, values_.size()), peaks_.begin(),
                         [](double a, double b) { return std::max(a, b); });
  numbers_.longest = std::max(numbers_.longest, slab.time.length());
  numbers_.growth =
      slab.time.length() > 0.01 * numbers_.longest ? 1 : numbers_.growth * std::ranges::max(peaks_) / before;
  numbers_.squared_level += level * level * slab.time.length();
  numbers_.time = slab.time.high;
  const bool extrapolates = numbers_.at_switch == 0 && (numbers_.is_fresh == 0 || level <= tolerance());
  numbers_.is_fresh = numbers_.at_switch;
  last_ = extrapolates ? std::move(slab) : SlabPolynomials{};
}

void Pass::plan_next(double length, const Values& weights, bool may_merge) {
  const Interval whole = setup_.evolution.time;
  const double left = whole.high - time();
  const double rounding = 64 * std::numeric_limits<double>::epsilon() * std::abs(time());
  const double shortest = (setup_.evolution.dimension() == 0 ? shortest_share_without_space : shortest_share) *
                          std::max(time() - whole.low, 1e-3 * tolerance() * setup_.time_scale);
  if (left <= 0 || !(length > std::max(shortest, rounding))) {
    numbers_.state = static_cast<double>(left <= 0                          ? State::Arrived
                                         : numbers_.growth > blow_up_growth ? State::BlownUp
                                                                            : State::Stuck);
    return;
  }
  bool at_switch = false;
  numbers_.length = length;
  // Two even slabs before a stop, rather than a sliver.
  const double stop = setup_.next_stop(time(), 2 * length < left ? time() + 2 * length : whole.high, at_switch);
  const bool arrives = stop - time() <= 1.05 * length;
  numbers_.end = !arrives ? (time() + stop) / 2 : whole.high - stop <= rounding ? whole.high : stop;
  numbers_.at_switch = arrives && at_switch ? 1 : 0;

  Values carried = values_;
  carried.insert(carried.end(), last_.values.begin(), last_.values.end());
  if (system_->adapt({tolerance(), weights, {time(), numbers_.end}}, may_merge, carried)) {
    const auto width = static_cast<long>(setup_.evolution.order * system_->size());
    values_.assign(carried.begin(), carried.begin() + width);
    last_.values.assign(carried.begin() + width, carried.end());
  }
}

std::vector<ResidualCheck> Pass::residuals() {
  const SlabPolynomials slab = last_.values.empty() ? predicted() : last_;
  const Instant at = Collocation(*system_, radau_, {}, setup_.algebraic).instant(slab, 0.5);
  std::vector<ResidualCheck> checks = system_->residuals(at);
  std::ranges::for_each(checks, [&](ResidualCheck& check) { check.largest_at.push_back(at.time); });
  return checks;
}

} // namespace pwnn
