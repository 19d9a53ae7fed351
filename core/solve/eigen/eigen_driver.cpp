#include "solve/eigen/eigen_driver.hpp"

#include "algebra/kernels/vectors.hpp"
#include "base/text.hpp"
#include "model/problem/expressions.hpp"
#include "pwnn/error.hpp"
#include "pwnn/log.hpp"
#include "solve/adaptive/marking.hpp"

#include <algorithm>
#include <cmath>

namespace pwnn {
namespace {

/// The iteration aims at this share of the last estimate, since a round may gain as much.
constexpr double iteration_share = 1e-3;
constexpr double best_iteration = 1e-13;
/// The mass matrix and the search take about half as much again as a step.
constexpr double steps_in_memory = 1.5;
/// Between two rounds, the patches at wells are halved until the parameters have grown by this factor, or this number.
constexpr double growth_for_wells = 2;
constexpr double parameters_for_wells = 2000;
/// The first space has at least this many parameters for each mode.
constexpr double parameters_per_mode = 12;

/// The eigenvalue is given to each evaluation, and nothing has a slope by it.
DriverInput with_held_value(DriverInput input) {
  for_each_expression(input.problem, [](Expr& e) {
    e = substitute(e, [](const Expr& leaf) { return leaf.op() == Op::Scalar ? frozen(leaf) : leaf; });
  });
  return input;
}

void require_modes(const std::vector<Mode>& modes) {
  if (modes.empty()) {
    throw Divergence("the equations are singular or not finite for every value, or have fewer modes than `count`");
  }
}

} // namespace

EigenDriver::EigenDriver(const DriverInput& input)
    : setup_(with_held_value(input)), budget_(input.budget),
      search_(ModeSearch::for_problem(input.problem, setup_.scales)) {}

RowSetting EigenDriver::setting() const {
  return {setup_.problem, setup_.settings.method, setup_.registry, setup_.scales.sizes, Random(setup_.settings.seed)};
}

Wells EigenDriver::wells() const {
  return {setup_.problem, *now_.state.space, search_.direction, search_.top_of(now_.modes)};
}

std::vector<PatchChange> EigenDriver::unchanged() const {
  PatchSpace& space = *now_.state.space;
  return setup_.unchanged_patches(setup_.problem, space, at_value(space, now_.modes.back().value.real()),
                                  setup_.scales.sizes);
}

void EigenDriver::move_to(const std::shared_ptr<PatchSpace>& space) {
  for (Mode& mode : now_.modes) {
    mode.parameters = space->transferred(*now_.state.space, mode.parameters);
  }
  now_.state = {space, std::vector<double>(space->size()), setup_.scales.sizes};
}

Step EigenDriver::step() {
  if (now_.state.space == nullptr) {
    const Spectrum spectrum = setup_.problem.spectrum.value();
    Problem at_shift = setup_.problem;
    for_each_expression(at_shift, [&](Expr& e) {
      e = substitute(e, [&](const Expr& leaf) { return leaf.op() == Op::Scalar ? Expr(search_.shift) : leaf; });
    });
    move_to(setup_.first_space(at_shift, parameters_per_mode * (spectrum.count + 4)));
  }
  loss_.reset();
  const End end = adaptive_step(*this, rule_, setup_.deadline);
  return {loss_, end};
}

bool EigenDriver::solve() {
  PatchSpace& space = *now_.state.space;
  const double bytes =
      step_bytes(space, PatchRows(setting(), space, at_value(space, search_.shift)).for_method()) * steps_in_memory;
  log_message(LogLevel::Debug, "at " + brief(setup_.deadline.now()) + " s: " + stage() + ", " +
                                   std::to_string(space.size()) + " parameters");
  if (!setup_.has_memory_for(bytes, !has_solution())) {
    return true;
  }
  pencil_ = search_.run(setting(), space, accuracy(), now_.modes);
  require_modes(now_.modes);
  return true;
}

double EigenDriver::accuracy() const {
  return std::max(iteration_share * std::min(best_.state.verdict.error, 1.0), best_iteration);
}

bool EigenDriver::assess(const Wells& wells) {
  PatchSpace& space = *now_.state.space;
  const RowSetting rows = setting();
  ModeAssessor assessor(setup_, rows, space);
  const bool is_known = has_lowest_ || setup_.problem.spectrum.value().near;
  bool has_lowest = wells.are_resolved();
  std::vector<Mode> done;
  std::vector<Mode>& modes = now_.modes;
  ModeSearch upper;
  const auto on_lower = [&](const Pencil& pencil, const Mode& mode) { assessor.add_missed(pencil, mode); };
  for (ModeSearch* search = &search_;; search = &upper) {
    std::vector<Mode> rest = modes;
    std::vector<Mode> below(modes.begin(), modes.end() - 1);
    const std::optional<ModeSearch> next =
        search->apart > 0 ? std::optional(search->beyond_gap(rest, below)) : std::nullopt;
    assessor.add(*pencil_, below);
    if (!next) {
      assessor.add_rivals(*pencil_, modes.back(), wells, search->direction, search->top_of(modes));
    }
    pencil_.reset();
    has_lowest = has_lowest && (is_known || search->excludes_lower(rows, space, modes, wells, on_lower));
    if (!next) {
      break;
    }
    std::ranges::move(below, std::back_inserter(done));
    upper = *next;
    pencil_ = upper.run(rows, space, accuracy(), modes = std::move(rest));
    require_modes(modes);
  }
  modes.insert(modes.begin(), done.begin(), done.end());
  std::ranges::stable_sort(modes.begin(), modes.end() - 1, {}, [](const Mode& mode) { return mode.value.real(); });
  assessment_ = assessor.result();
  return has_lowest;
}

Decision EigenDriver::estimate(StoppingRule& rule) {
  if (!pencil_) {
    return {End::Memory};
  }
  PatchSpace& space = *now_.state.space;
  const Wells present = wells();
  has_lowest_ = assess(present);
  now_.state.verdict = assessment_.verdict;
  now_.state.errors.resize(space.patches());
  std::ranges::transform(assessment_.patches, now_.state.errors.begin(), &PatchEstimate::error);
  if (!has_lowest_) {
    now_.state.verdict.error = std::max(now_.state.verdict.error, 1.0);
    now_.state.verdict.misfit =
        present.are_resolved()
            ? "Some value seems to lie below those that were found, and the run ended before it had settled on that."
            : "A value may have been missed: the patches are still too coarse at a well, or at a sheet or a wall that "
              "attracts. Try a larger budget, and let the patches `grow`.";
  }
  space.engine.drop_linearisation();
  const double error = now_.state.verdict.error;
  log_message(LogLevel::Debug, "estimated error " + brief(error) + " at the shift " + brief(search_.shift));
  // A finer space may show what a coarser one had missed.
  if (error / estimate_scatter > best_.state.verdict.error) {
    best_.state.verdict.error = error / estimate_scatter;
  }
  best_ = error <= best_.state.verdict.error ? now_ : best_;
  ++steps_;
  loss_ = error * error;
  const Decision decision = rule.decide({error, ToleranceMargin().aim(budget_), static_cast<double>(space.size())});
  return decision.end == End::Running && steps_ >= budget_.steps ? Decision{End::Budget} : decision;
}

Marking EigenDriver::mark(double left) {
  if (!setup_.grows()) {
    return {};
  }
  PatchSpace& space = *now_.state.space;
  std::vector<PatchChange> changes = unchanged();
  if (const Wells present = wells(); !present.are_resolved()) { // The modes in hand may not be the wanted ones.
    present.mark(space, changes);
    return {std::move(changes), growth_for_wells};
  }
  const std::vector<double>& patchwork = assessment_.patchwork;
  const FieldNorm norm(space, patchwork, setup_.scales.offsets, setup_.scales.sizes, FieldNorm::Fields::Together);
  const double growth = mark_patches(space, patchwork, norm, assessment_.patches, left, setup_.degrees, changes);
  return {std::move(changes), growth};
}

void EigenDriver::refine(const std::vector<PatchChange>& changes) {
  const auto size = [&] { return static_cast<double>(now_.state.space->size()); };
  const double most = std::max(growth_for_wells * size(), size() + parameters_for_wells);
  for (std::vector<PatchChange> next = changes; std::ranges::any_of(next, &PatchChange::is_wanted);) {
    move_to(setup_.refined(*now_.state.space, next));
    const Wells present = wells();
    if (present.are_resolved() || size() > most) {
      break;
    }
    present.mark(*now_.state.space, next = unchanged());
  }
}

std::vector<Model::Window> EigenDriver::windows() const {
  PatchSpace& space = *best_.state.space;
  const std::size_t count = best_.modes.size() - 1;
  PatchTree tree = *best_.state.window().ansatz.patches;
  tree.outputs *= static_cast<int>(count);
  Model::Window window{0, {setup_.ansatz.frame}};
  window.ansatz.patches = std::make_shared<PatchTree>(std::move(tree));
  window.parameters.resize(window.ansatz.parameter_count());
  const std::vector<std::size_t>& offsets = space.engine.offsets();
  for (std::size_t k = 0; k < count; ++k) {
    const std::vector<double> own = normalised(space, best_.modes[k].parameters);
    for (std::size_t patch = 0; patch < space.patches(); ++patch) {
      const std::size_t length = offsets[patch + 1] - offsets[patch];
      std::copy_n(&own[offsets[patch]], length, &window.parameters[count * offsets[patch] + k * length]);
    }
    for (const double size : setup_.scales.sizes) {
      window.ansatz.fields.push_back(size * output(static_cast<int>(window.ansatz.fields.size())));
    }
    window.ansatz.scalars.emplace_back(own.back());
  }
  return {window};
}

Archive EigenDriver::save() const {
  Archive saved{{{"steps", {steps_}}, {"has_lowest", {has_lowest_ ? 1.0 : 0.0}}}};
  saved.add("search", save_numbers(search_));
  saved.add("stopping", save_numbers(rule_));
  for (const auto& [name, round] : {std::pair(std::string("now"), &now_), std::pair(std::string("best"), &best_)}) {
    saved.add(name, round->state.save(setup_));
    std::vector<double>& all = saved.arrays[name + "_modes"];
    std::ranges::for_each(
        round->modes, [&](const Mode& mode) { all.insert(all.end(), mode.parameters.begin(), mode.parameters.end()); });
  }
  return saved;
}

void EigenDriver::restore(const Archive& state) {
  steps_ = state.number("steps");
  has_lowest_ = state.arrays.contains("has_lowest") && state.number("has_lowest") != 0;
  restore_numbers(state.part("search"), search_);
  restore_numbers(state.part("stopping"), rule_);
  for (const auto& [name, round] : {std::pair(std::string("now"), &now_), std::pair(std::string("best"), &best_)}) {
    round->state = PatchState::restore(setup_, state.part(name));
    const std::vector<double>& all = state.array(name + "_modes");
    const std::size_t size = round->state.parameters.size();
    if (!all.empty() && all.size() != size * (setup_.problem.spectrum.value().count + 1)) {
      throw InputError("the checkpoint's modes do not fit its patches");
    }
    for (const double* own = all.data(); own < all.data() + all.size(); own += size) {
      round->modes.push_back({own[size - 1], {own, own + size}});
    }
  }
}

} // namespace pwnn
