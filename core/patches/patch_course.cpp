#include "patches/patch_course.hpp"

#include "base/limits.hpp"
#include "base/memory.hpp"
#include "base/text.hpp"
#include "course/inferred.hpp"
#include "course/misfit.hpp"
#include "course/saved_verdict.hpp"
#include "course/settings.hpp"
#include "engine/blocks.hpp"
#include "method/quantities.hpp"
#include "optimise/optimiser.hpp"
#include "patches/continuation.hpp"
#include "patches/knob.hpp"
#include "patches/patch_options.hpp"
#include "patches/residual_checks.hpp"
#include "problem/orders.hpp"
#include "pwnn/error.hpp"
#include "pwnn/log.hpp"
#include "pwnn/store.hpp"

#include <algorithm>
#include <cmath>

namespace pwnn {
namespace {

/// Gauss-Newton has settled once its next step is this small, compared with the last estimate of the error.
constexpr double settled_share = 0.01;
/// From a fair start it needs two to five steps.
constexpr double most_steps_in_round = 8;
/// A line search that keeps less of the step than this will not get there.
constexpr double least_step_length = 0.02;
/// A round may multiply the parameters by this. The last one then takes about half of the run.
constexpr double most_growth = 1.8;
/// Small spaces cost nothing, and may gain this many features at once.
constexpr double free_features = 1000;
/// A step's time grows with this power of the parameters.
constexpr double cost_exponent = 1.4;
/// The estimate costs about as much as the step before it, and its second factors are a little smaller than the first.
constexpr double estimate_cost = 1;
constexpr double second_factors = 0.8;
/// Of what the machine has, the rest is left to all that is not counted.
constexpr double usable_memory = 0.7;
/// A parameter takes at least this, in the Jacobian and both factors.
constexpr double least_bytes_per_parameter = 8000;
/// Nonlinear terms may have no slope at rest, as |∇u| has none, so the fields start this far from it.
constexpr double starting_noise = 1e-3;
/// Measurements start with the weight of the equations' means, which keeps the first steps near them. It falls by this
/// factor in each round, until it is that share of the weakest motion's stiffness, so that noise cannot bend the
/// equations.
constexpr double data_weight_fall = 0.03;
constexpr double last_data_weight = 0.01;
/// From one round to the next, chance alone moves the estimate by less than this factor.
constexpr double estimate_scatter = 10;
/// For the quadrature's own error in a quantity.
constexpr int finer_nodes = 3;

/// The sizes of the equations if the method minimises an energy, else none. Throws Unsupported as the method does.
std::vector<double> energy_sizes_for(const Assignment& assignment, const Scales& scales, const Sampler& sampler) {
  const Problem& problem = assignment.problem;
  const int axes = problem.domain.frame().space;
  Task task{problem, assignment.registry, {}, axes, typical_length(problem.domain), scales.sizes};
  task.patch_degree = 1;
  Random fixed(0);
  const Points probes = problem.domain.sample(512, 0, sampler, fixed);
  Scales whole = scales;
  whole.wave_numbers.assign(axes, 1 / task.length);
  std::vector<double> sizes;
  for (const Equation& equation : problem.equations) {
    const double size = sizes.emplace_back(term_size(problem, whole, equation.residual, probes));
    const FluxForm weak = flux_form(equation.residual, axes);
    task.equations.push_back({equation.residual / size, {1 / size * weak.flux, weak.source / size}, size});
  }
  return assignment.registry.create<Method>(assignment.settings.method)->prepare(task).energy ? sizes
                                                                                              : std::vector<double>{};
}

std::string percent(double share) {
  return share < 0.01 ? brief(100 * share) + "%" : std::to_string(static_cast<int>(100 * share)) + "%";
}

const Problem& checked(const Assignment& assignment) {
  check_patch_settings(assignment.problem, assignment.settings);
  return assignment.problem;
}

DegreeRange degrees_for(const Problem& problem, const Options& network) {
  const int space = problem.domain.frame().space;
  if (network.has("degree")) {
    return {network.integer("degree"), network.integer("degree")};
  }
  return DegreeRange::usual(space,
                            std::ranges::max(derivative_orders(problem.equations, problem.unknowns.size(), 0, space)));
}

} // namespace

PatchCourse::PatchCourse(const Assignment& assignment)
    : problem_(checked(assignment)), settings_(assignment.settings), registry_(assignment.registry),
      budget_(assignment.budget), clock_(assignment.clock), is_linear_(is_linear(problem_)),
      degrees_(degrees_for(problem_, settings_.network)), terrain_(problem_), ansatz_{problem_.domain.frame()},
      workshop_(std::make_shared<PatchEngine::Workshop>(settings_.engine.threads)) {
  const std::unique_ptr<Sampler> sampler = registry_.create<Sampler>({"sobol"});
  scales_ = choose_scales(problem_, settings_.scaling, *sampler);
  energy_sizes_ = energy_sizes_for(assignment, scales_, *sampler);
  for (int index = 0; index < problem_.field_count(); ++index) {
    ansatz_.fields.push_back(scales_.offsets[index] + scales_.sizes[index] * output(index));
  }
  for (const Inferred& inferred : problem_.inferred_scalars) {
    ansatz_.scalars.push_back(bounded(inferred, weight(ansatz_.weights++)));
  }
}

std::shared_ptr<PatchSpace> PatchCourse::space_on(Tiling tiling) const {
  return std::make_shared<PatchSpace>(std::move(tiling), ansatz_, problem_.field_count(), workshop_);
}

/// The sines span the waves that the equations carry, and at least a radian across half of the domain.
std::vector<SiteChange> PatchCourse::unchanged_sites() const {
  LocalTerms terms(now_.sizes, typical_length(problem_.domain));
  std::vector<SiteChange> changes;
  for (std::vector<double>& waves : free_waves(eased_, terms, *now_.space, now_.parameters)) {
    for (int axis = 0; axis < terrain_.dimension(); ++axis) {
      waves[axis] = std::max(waves[axis], 2 / terrain_.bounds[axis].length());
    }
    changes.push_back({now_.space->site(changes.size()).cell.degree, waves});
  }
  return changes;
}

void PatchCourse::start_at_rest() {
  now_.parameters.assign(now_.space->size(), 0);
  Random random(settings_.seed);
  const std::vector<int> degrees = now_.space->engine.degrees();
  for (std::size_t j = 0; !is_linear_ && j < now_.space->engine.offsets().back(); ++j) {
    now_.parameters[j] = degrees[j] <= 1 ? starting_noise * random.uniform(0.5, 1) : 0;
  }
  now_.sizes = scales_.sizes;
}

void PatchCourse::start() {
  eased_ = eased(problem_, strategy_.share, scales_.offsets);
  SiteChange first{degrees_.first, std::vector<double>(terrain_.dimension())};
  now_ = {space_on({terrain_, first, workshop_->pool})};
  for (const Measurements& data : problem_.data) {
    now_.noise.push_back(data.noise.value_or(0) > 0 ? data.noise.value_or(0) : 0.05 * scales_.sizes[data.field]);
  }
  const int halvings = settings_.network.integer("halvings");
  // The first pass gives every site its band.
  for (int pass = 0, changed = 1; changed > 0; ++pass) {
    start_at_rest();
    std::vector<SiteChange> changes = unchanged_sites();
    LocalTerms terms(now_.sizes, typical_length(problem_.domain));
    const std::vector<std::optional<Cut>> layers = layer_cuts(eased_, terms, *now_.space, now_.parameters);
    double features = 0;
    changed = 0;
    for (std::size_t index = 0; index < changes.size(); ++index) {
      const PatchCell& cell = now_.space->site(index).cell;
      SiteChange change = settings_.network.boolean("grow") ? resolve_waves(cell, changes[index].waves, degrees_)
                                                            : SiteChange{cell.degree};
      if (layers[index] && is_linear_ && settings_.network.boolean("grow")) {
        change = {cell.degree, {}, {{*layers[index]}}, true};
      }
      if (pass < halvings) {
        const auto axis =
            static_cast<int>(std::ranges::max_element(cell.box, {}, &Interval::length) - cell.box.begin());
        change = {cell.degree, {}, {{{axis, cell.box[axis].middle()}}}};
      }
      change.is_wanted = change.is_wanted || pass == 0 || pass < halvings;
      changed += change.is_wanted ? 1 : 0;
      features += static_cast<double>(cell.features()) + added_features(cell, change);
      change.waves = std::move(changes[index].waves);
      changes[index] = std::move(change);
    }
    if (pass >= std::max(halvings, 1) &&
        features * problem_.field_count() * least_bytes_per_parameter * 2 > memory_limit()) {
      break;
    }
    if (features * problem_.field_count() > limits::parameters) {
      throw InputError("[network]: the patches would have more than the limit of " +
                       std::to_string(limits::parameters) + " parameters");
    }
    if (changed > 0) {
      move_to(changes);
    }
  }
  start_at_rest();
}

void PatchCourse::move_to(const std::vector<SiteChange>& changes) {
  std::vector<SiteChange> own = changes;
  if (settings_.network.text("features") == "legendre") {
    std::ranges::for_each(own, [](SiteChange& change) { std::ranges::fill(change.waves, 0); });
  }
  std::shared_ptr<PatchSpace> next = space_on(now_.space->tiling.refined(own, workshop_->pool));
  now_.parameters =
      progress_.steps > 0 ? next->transferred(*now_.space, now_.parameters) : std::vector<double>(next->size());
  now_.space = std::move(next);
  now_.errors.clear();
}

RowSetting PatchCourse::row_setting() const {
  return {eased_,
          settings_.method,
          registry_,
          energy_sizes_.empty() ? now_.sizes : scales_.sizes,
          Random(settings_.seed),
          energy_sizes_};
}

double PatchCourse::temperature() const {
  double information = 0;
  for (std::size_t i = 0; i < problem_.data.size(); ++i) {
    const Measurements& data = problem_.data[i];
    information += static_cast<double>(data.values.size()) * std::pow(now_.sizes[data.field] / now_.noise[i], 2);
  }
  return now_.data_weight * now_.data_weight / information;
}

void PatchCourse::add_measurements(Blocks& blocks) const {
  for (std::size_t i = 0; i < problem_.data.size(); ++i) {
    const Measurements& data = problem_.data[i];
    Points points{data.points.columns + 1};
    Random random = Random(settings_.seed).stream(i);
    for (std::size_t k = 0; k < data.values.size(); ++k) {
      points.values.insert(points.values.end(), data.points[k], data.points[k + 1]);
      points.values.push_back(data.values[k] + (data.redraw_noise ? data.noise.value_or(0) * random.normal() : 0));
    }
    blocks.push_back({pointwise_form(data.name, {field(data.field) - column(0)}),
                      {std::move(points)},
                      std::vector<double>(data.values.size(), std::sqrt(temperature()) / now_.noise[i])});
  }
}

double PatchCourse::memory_limit() const {
  const double sharing = settings_.engine.distributed ? ranks::size() : 1;
  return std::min(settings_.limits.number("memory") * 0x1p30,
                  clock_.agreed(usable_memory * memory_within_reach() / sharing));
}

End PatchCourse::prepare(const Pause& /*pause*/) {
  step_start_ = clock_.seconds();
  if (!has_solution()) {
    start();
  }
  eased_ = eased(problem_, strategy_.share, scales_.offsets);
  const RowSetting setting = row_setting();
  blocks_ = PatchRows(setting, *now_.space, now_.parameters).for_method();
  add_measurements(blocks_);
  if (progress_.steps_in_round > 0) {
    return End::Running;
  }
  const TreeMatrix pattern = now_.space->engine.pattern(blocks_);
  double bytes = (1 + second_factors) * TreeFactors(pattern).bytes();
  for (const TreeMatrix::Leaf& leaf : pattern.leaves) {
    bytes += static_cast<double>(sizeof(double) * leaf.rows.size() * (leaf.columns + 1));
  }
  for (const Block& block : blocks_) {
    std::ranges::for_each(block.points, [&](const Points& points) {
      bytes += static_cast<double>(sizeof(double) * points.values.size());
    });
  }
  log_message(LogLevel::Debug, "at " + brief(step_start_) + " s: " + stage() + ", " +
                                   std::to_string(now_.space->size()) + " parameters, " + brief(bytes / 0x1p30) +
                                   " GiB");
  if (bytes <= memory_limit()) {
    return End::Running;
  }
  if (best_.space == nullptr) {
    throw InputError("[run]: the first patches for this problem need " + brief(bytes / 0x1p30) +
                     " GiB, which is more than 'memory' allows or the machine has");
  }
  return End::Memory;
}

double PatchCourse::step() {
  const FieldNorm norm = this->norm();
  try {
    last_ = newton_step(now_.space->engine, blocks_, now_.parameters,
                        {static_cast<std::size_t>(ansatz_.weights), progress_.steps == 0 ? 1e-3 : 1,
                         [&](std::span<const double> move) { return norm.of(move); }});
  } catch (const std::bad_alloc&) {
    if (best_.space == nullptr) {
      throw;
    }
    is_out_of_memory_ = true;
    return last_.loss;
  }
  if ((!std::isfinite(last_.loss) || last_.left.empty()) && best_.space == nullptr) {
    const RowSetting setting = row_setting();
    const NamedBlocks check = PatchRows(setting, *now_.space, now_.parameters).for_check();
    const std::vector<double> rows = rows_of(now_.space->engine, check.blocks, now_.parameters);
    const ResidualCheck worst =
        std::ranges::max(check_residuals(check, rows, terrain_.dimension()), {}, &ResidualCheck::largest);
    const bool is_nan = std::ranges::any_of(rows, [](double row) { return std::isnan(row); });
    throw Divergence(worst.largest < 1e90 ? "the slope of an equation or a condition is not finite"
                                          : "'" + worst.name + "' is " + (is_nan ? "NaN" : "infinite") + " at " +
                                                describe_point(problem_.domain, worst.largest_at.data()));
  }
  ++progress_.steps;
  ++progress_.steps_in_round;
  return last_.loss;
}

FieldNorm PatchCourse::norm() const {
  return {*now_.space, now_.parameters, scales_.offsets, scales_.sizes};
}

void PatchCourse::judge(const FieldNorm& norm) {
  PatchSpace& space = *now_.space;
  RowSetting setting = row_setting();
  NamedBlocks check = PatchRows(setting, space, now_.parameters).for_check();
  add_measurements(check.blocks);
  std::vector<double> check_rows = rows_of(space.engine, check.blocks, now_.parameters);
  const bool is_energy = !energy_sizes_.empty();
  // An energy has no residual to read, so the strong form judges it.
  if (is_energy) {
    space.engine.linearise(check.blocks, now_.parameters, check_rows).factor(0, {});
  }
  TreeLinearisation& system = *space.engine.linearisation();
  std::size_t data_rows = 0;
  std::ranges::for_each(problem_.data, [&](const Measurements& data) { data_rows += data.values.size(); });
  SolvedSystem solved{space,
                      now_.parameters,
                      norm,
                      system,
                      is_energy ? check_rows : last_.rows,
                      data_rows,
                      is_energy ? nullptr : &check.blocks};
  const Quantities quantities(problem_, [&](const Functional& term) { return space.integral(term); });
  for (const double value : quantities.values(space.engine, ansatz_, now_.parameters)) {
    solved.goals.push_back({value, quantities.gradient(solved.goals.size(), space.engine, ansatz_, now_.parameters)});
  }
  estimate_ = estimate_error(solved);

  Verdict verdict{std::isfinite(estimate_.error) ? std::min(estimate_.error, 10.0) : 10,
                  check_residuals(check, check_rows, terrain_.dimension())};
  verdict.ill_conditioned = estimate_.is_undetermined;
  verdict.misfit = find_misfit(problem_, now_.sizes, space.engine, now_.parameters);
  for (std::size_t i = 0; i < solved.goals.size(); ++i) {
    verdict.quantities.push_back({problem_.quantities[i].name, solved.goals[i].value, estimate_.goal_errors[i]});
  }
  std::vector<double> deviations;
  for (std::size_t j = space.engine.offsets().back(); !problem_.data.empty() && j < space.size(); ++j) {
    std::vector<double> unit(space.size());
    unit[j] = 1;
    system.factors()->solve(unit, workshop_->pool);
    deviations.push_back(std::sqrt(temperature() * unit[j]));
  }
  verdict.inferred = inferred_values(problem_, ansatz_, now_.parameters, deviations);
  now_.verdict = std::move(verdict);
  now_.share = strategy_.share;
  now_.errors.resize(space.sites());
  std::ranges::transform(estimate_.sites, now_.errors.begin(),
                         [](const SiteEstimate& site) { return std::isfinite(site.error) ? site.error : 10; });
}

bool PatchCourse::reweighs_measurements() {
  bool has_changed = false;
  for (std::size_t i = 0; i < problem_.data.size(); ++i) {
    const Measurements& data = problem_.data[i];
    const auto count = static_cast<double>(data.values.size());
    const double seen =
        miss_of(data, now_.space->engine, now_.parameters) * std::sqrt(count / std::max(count - ansatz_.weights, 1.0));
    now_.noise[i] = data.noise.value_or(0) > 0 ? now_.noise[i] : std::max(seen, 1e-12 * now_.sizes[data.field]);
  }
  const double wanted = last_data_weight * estimate_.equation_stiffness;
  if (!problem_.data.empty() && now_.data_weight > 2 * wanted && now_.data_weight > 1e-7) {
    now_.data_weight = std::max(now_.data_weight * data_weight_fall, wanted);
    has_changed = true;
  }
  return has_changed;
}

Move PatchCourse::review(double now) {
  if (is_out_of_memory_) {
    return Move::end(End::Memory);
  }
  step_seconds_ = now - step_start_;
  const bool has_failed = last_.left.empty();
  const FieldNorm norm = this->norm();
  double left = has_failed ? HUGE_VAL : norm.of(last_.left);
  for (std::size_t j = now_.space->engine.offsets().back(); j < last_.left.size(); ++j) {
    left = std::max({left, std::abs(last_.left[j]), last_.is_restrained ? 1.0 : 0.0});
  }
  const bool is_settled = left <= settled_share * std::min(progress_.last_error, 0.3) || (is_linear_ && !has_failed);
  // Where no easier problem can help, more steps have to.
  const double most_steps = most_steps_in_round * (may_ease() && progress_.last_error > trusted_error ? 1 : 4);
  const bool is_spent =
      progress_.steps >= budget_.steps || budget_.seconds_left(now) < (1 + 2 * estimate_cost) * step_seconds_;
  log_message(LogLevel::Debug,
              "loss " + brief(last_.loss) + ", step length " + brief(last_.length) + ", left " + brief(left));
  if (!is_settled && !is_spent && progress_.steps_in_round < most_steps && last_.length >= least_step_length) {
    return Move::go_on();
  }
  progress_.steps_in_round = 0;
  if (has_failed) {
    estimate_ = {HUGE_VAL};
  } else {
    try {
      judge(norm);
    } catch (const std::bad_alloc&) {
      if (best_.space == nullptr) {
        throw;
      }
      return Move::end(End::Memory);
    }
  }
  now_.space->engine.drop_linearisation();
  blocks_ = {};
  const bool is_reweighed = !has_failed && reweighs_measurements();
  now_.verdict.error = is_reweighed ? std::max(now_.verdict.error, 1.0) : now_.verdict.error;
  // A finer space may show what a coarser one had missed.
  if (!has_failed && is_settled && now_.share == best_.share) {
    best_.verdict.error = std::max(best_.verdict.error, now_.verdict.error / estimate_scatter);
  }
  if (!has_failed && (best_.space == nullptr ||
                      std::pair(-now_.share, now_.verdict.error) <= std::pair(-best_.share, best_.verdict.error))) {
    best_ = now_;
  }
  log_message(LogLevel::Debug, "estimated error " + brief(estimate_.error) + " at " + brief(clock_.seconds()) + " s");
  progress_.last_error = estimate_.error;
  now_.sizes = estimate_.error < 0.3 ? norm.sizes() : now_.sizes;
  if (is_reweighed && !is_spent) {
    return Move::go_on();
  }
  LocalTerms terms(now_.sizes, typical_length(problem_.domain));
  const double peclet =
      estimate_.error > trusted_error ? peclet_number(eased_, terms, *now_.space, now_.parameters) : 0;
  const double aim = budget_.stops_at_tolerance ? budget_.tolerance / 3 : 0;
  move_ = strategy_.decide(
      {is_settled, estimate_.error, estimate_.is_undetermined, static_cast<double>(now_.space->size()), peclet}, aim,
      may_ease());
  if (move_.type == PatchMove::Type::End || (has_failed && move_.type == PatchMove::Type::Refine)) {
    return Move::end(has_failed ? End::Stalled : move_.reason);
  }
  return is_spent ? Move::end(End::Budget) : Move::adapt();
}

End PatchCourse::refine(double now) {
  if (!settings_.network.boolean("grow")) {
    return End::Stalled;
  }
  const PatchSpace& space = *now_.space;
  const FieldNorm norm = this->norm();
  Position least_widths = {};
  for (int axis = 0; axis < terrain_.dimension(); ++axis) {
    least_widths[axis] = least_width(terrain_, axis);
  }
  std::vector<SiteChange> changes = unchanged_sites();
  const double features = static_cast<double>(space.size()) / space.outputs();
  double added = 0;
  for (const std::size_t index : worst_sites(estimate_.sites, move_.left)) {
    if (added > std::max((knob("GROWTH", most_growth) - 1) * features, free_features / space.outputs())) {
      break;
    }
    const PatchCell& cell = space.site(index).cell;
    SiteChange change = improve(cell, estimate_.sites[index].decay, roughness_in(space, now_.parameters, norm, index),
                                degrees_, least_widths);
    change.need = estimate_.sites[index].share;
    added += std::max(added_features(cell, change), 0.0);
    change.waves = std::move(changes[index].waves);
    changes[index] = std::move(change);
  }
  if (std::ranges::none_of(changes, &SiteChange::is_wanted)) {
    return End::Stalled;
  }
  const double growth = 1 + added / features;
  if (budget_.seconds_left(now) < (1 + estimate_cost) * step_seconds_ * std::pow(growth, cost_exponent)) {
    return End::Budget;
  }
  move_to(changes);
  return End::Running;
}

End PatchCourse::adapt(double /*now*/) {
  switch (move_.type) {
  case PatchMove::Type::Advance:
    kept_ = now_;
    progress_.last_error = 1;
    return End::Running;
  case PatchMove::Type::Retreat:
    if (kept_.space == nullptr) {
      start();
    } else {
      now_ = kept_;
    }
    progress_.last_error = 1;
    return End::Running;
  default:
    return refine(clock_.seconds());
  }
}

void PatchCourse::finish() {
  blocks_ = {};
  if (now_.space != nullptr) {
    now_.space->engine.drop_linearisation();
  }
  now_ = best_.space != nullptr ? best_ : now_;
}

Verdict PatchCourse::verdict() {
  Verdict verdict = now_.verdict;
  PatchSpace& space = *now_.space;
  const Quantities finer(problem_, [&](const Functional& term) { return space.integral(term, finer_nodes); });
  const std::vector<double> values = finer.values(space.engine, ansatz_, now_.parameters);
  for (std::size_t i = 0; i < verdict.quantities.size(); ++i) {
    verdict.quantities[i].estimated_error +=
        std::abs(values[i] - std::exchange(verdict.quantities[i].value, values[i]));
  }
  verdict.advice = "Finer patches no longer lower it.";
  if (kept_.space != nullptr && (now_.share < 1 || now_.verdict.error > trusted_error)) {
    verdict.error = std::max(verdict.error, 1.0);
    verdict.misfit =
        "The problem was not solved from rest. Continuation from a higher viscosity or a smaller load got to " +
        percent(kept_.share) + " of the way. There may be no steady solution, or it needs a larger budget.";
  }
  verdict.error = now_.share < 1 ? std::max(verdict.error, 1.0) : verdict.error;
  return verdict;
}

std::string PatchCourse::stage() const {
  const std::string sites = std::to_string(now_.space->sites()) + (now_.space->sites() == 1 ? " patch" : " patches");
  return strategy_.share < 1 ? sites + " at " + percent(strategy_.share) : sites;
}

void PatchCourse::resolve(Settings& settings) const {
  settings.limits.erase("seconds");
  settings.limits.set("steps", std::max(progress_.steps, 1.0));
  if (budget_.stops_at_tolerance) {
    settings.limits.set("tolerance", budget_.tolerance);
  }
}

Model::Window PatchCourse::window_of(const State& state) const {
  auto tree = std::make_shared<PatchTree>(*state.space->engine.ansatz().patches);
  for (std::size_t cell = 0; cell < state.errors.size(); ++cell) {
    tree->cells[cell].error = state.errors[cell];
  }
  Model::Window window{0, ansatz_, state.parameters};
  window.ansatz.patches = std::move(tree);
  return window;
}

Archive PatchCourse::save_state(const State& state) const {
  if (state.space == nullptr) {
    return {};
  }
  Archive saved{{{"sizes", state.sizes},
                 {"noise", state.noise},
                 {"data_weight", {state.data_weight}},
                 {"share", {state.share}},
                 {"errors", state.errors}}};
  saved.add("model", pack_model({problem_.names(), {window_of(state)}}));
  saved.add("verdict", save_verdict(state.verdict));
  return saved;
}

PatchCourse::State PatchCourse::restore_state(const Archive& saved) const {
  if (saved.arrays.empty()) {
    return {};
  }
  Model::Window window = unpack_model(saved.part("model"), "the checkpoint").windows.front();
  if (!window.ansatz.patches || window.ansatz.frame.space != terrain_.dimension()) {
    throw InputError("the checkpoint holds no patches for this problem");
  }
  State state{space_on({terrain_, *window.ansatz.patches, workshop_->pool}),
              std::move(window.parameters),
              saved.array("sizes"),
              saved.array("noise"),
              saved.number("data_weight"),
              saved.number("share"),
              saved.array("errors"),
              restore_verdict(saved.part("verdict"))};
  if (state.parameters.size() != state.space->size() || state.sizes.size() != scales_.sizes.size() ||
      state.noise.size() != problem_.data.size() || state.errors.size() > state.space->sites()) {
    throw InputError("the checkpoint's parameters do not fit its patches");
  }
  return state;
}

Archive PatchCourse::save() const {
  Archive saved{{{"patches", {progress_.steps, progress_.steps_in_round, progress_.last_error}},
                 {"strategy",
                  {strategy_.share, strategy_.kept_share, strategy_.stride, strategy_.rounds, strategy_.marked_error,
                   strategy_.marked_parameters, strategy_.idle_rounds}}}};
  saved.add("now", save_state(now_));
  saved.add("kept", save_state(kept_));
  saved.add("best", save_state(best_));
  return saved;
}

void PatchCourse::restore(const Archive& state) {
  const std::vector<double>& tally = state.array("patches");
  const std::vector<double>& strategy = state.array("strategy");
  if (tally.size() != 3 || strategy.size() != 7) {
    throw InputError("the checkpoint's patches are damaged");
  }
  progress_ = {tally[0], tally[1], tally[2]};
  strategy_ = {strategy[0], strategy[1], strategy[2], strategy[3], strategy[4], strategy[5], strategy[6]};
  now_ = restore_state(state.part("now"));
  kept_ = restore_state(state.part("kept"));
  best_ = restore_state(state.part("best"));
}

} // namespace pwnn
