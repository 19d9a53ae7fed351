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
/// Later ones refine for the modes in hand, and would show no other.
constexpr double rounds_that_look_far = 3;
/// The first space has at least this many parameters for each mode.
constexpr double parameters_per_mode = 12;

/// The eigenvalue is given to each evaluation, and nothing has a slope by it.
DriverInput with_held_value(DriverInput input) {
  for_each_expression(input.problem, [](Expr& e) {
    e = substitute(e, [](const Expr& leaf) { return leaf.op() == Op::Scalar ? frozen(leaf) : leaf; });
  });
  return input;
}

} // namespace

EigenDriver::EigenDriver(const DriverInput& input)
    : setup_(with_held_value(input)), budget_(input.budget),
      search_(ModeSearch::for_problem(input.problem, setup_.scales)) {}

RowSetting EigenDriver::setting() const {
  return {setup_.problem, setup_.settings.method, setup_.registry, setup_.scales.sizes, Random(setup_.settings.seed)};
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
  const double accuracy = std::max(iteration_share * std::min(best_.state.verdict.error, 1.0), best_iteration);
  pencil_ = search_.run(setting(), space, accuracy, now_.modes);
  if (now_.modes.empty()) {
    throw Divergence("the equations are singular or not finite for every value, or have fewer modes than `count`");
  }
  return true;
}

Decision EigenDriver::estimate(StoppingRule& rule) {
  if (!pencil_) {
    return {End::Memory};
  }
  PatchSpace& space = *now_.state.space;
  assessment_ = assess_modes(setup_, setting(), space, *pencil_, now_.modes);
  pencil_.reset();
  now_.state.verdict = assessment_.verdict;
  now_.state.errors.resize(space.patches());
  std::ranges::transform(assessment_.patches, now_.state.errors.begin(), &PatchEstimate::error);
  if (steps_ < rounds_that_look_far && search_.finds_lower(setting(), space, now_.modes)) {
    now_.state.verdict.error = std::max(now_.state.verdict.error, 1.0);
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
  std::vector<PatchChange> changes = setup_.unchanged_patches(
      setup_.problem, space, at_value(space, now_.modes.back().value.real()), setup_.scales.sizes);
  // In each patch, the mode that needs it most shows which way it is rough.
  std::vector<double> patchwork(space.size());
  const std::vector<std::size_t>& offsets = space.engine.offsets();
  for (std::size_t patch = 0; patch < space.patches(); ++patch) {
    std::copy_n(&now_.modes[assessment_.roughest[patch]].parameters[offsets[patch]],
                offsets[patch + 1] - offsets[patch], &patchwork[offsets[patch]]);
  }
  const FieldNorm norm(space, patchwork, setup_.scales.offsets, setup_.scales.sizes, FieldNorm::Fields::Together);
  const double growth = mark_patches(space, patchwork, norm, assessment_.patches, left, setup_.degrees, changes);
  return {std::move(changes), growth};
}

void EigenDriver::refine(const std::vector<PatchChange>& changes) {
  move_to(setup_.refined(*now_.state.space, changes));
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
  Archive saved{{{"steps", {steps_}}}};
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
