#include "solve/plan/capabilities.hpp"

#include "model/problem/expressions.hpp"
#include "model/problem/homotopy.hpp"
#include "model/problem/orders.hpp"

#include <algorithm>

namespace pwnn {
namespace {

using enum Support;
using Facts = const PlanFacts&;
using Obstacle = Evolution::Obstacle;
using Supports = std::array<Support, driver_names.size()>;

constexpr Supports only_dense = {No, No, No, No, Yes};
constexpr Supports only_patches = {Yes, Yes, Yes, Yes, No};
constexpr Supports better_dense = {Poorly, Poorly, Poorly, Poorly, Yes};
constexpr Supports no_march = {Yes, Yes, No, Yes, Yes};
constexpr Supports time_without_march = {Moot, Moot, No, Yes, Yes};
constexpr Supports time_without_axis = {Moot, Moot, Yes, No, Yes};

Frame frame_of(Facts facts) {
  return facts.problem.domain.frame();
}

template <class Sums, class Test> bool has_term(const Sums& sums, const Test& test) {
  return std::ranges::any_of(sums, [&](const auto& sum) { return std::ranges::any_of(sum.terms, test); });
}

bool is_on_boundary(const Functional& term) {
  return !term.parts.empty();
}

bool infers_function_of_space(Facts facts) {
  const Problem& problem = facts.problem;
  for (auto index = static_cast<int>(problem.unknowns.size()); index < problem.field_count(); ++index) {
    if (axes_of_inferred(problem, index).back() < frame_of(facts).space) {
      return true;
    }
  }
  return false;
}

bool measures_without_condition(Facts facts) {
  return !facts.problem.data.empty() && std::ranges::any_of(facts.problem.conditions, [](const auto& condition) {
    return condition.equations.empty();
  });
}

bool holds_at_every_time(Facts facts) {
  const Frame frame = frame_of(facts);
  return frame.time && has_term(facts.problem.constraints,
                                [&](const Functional& term) { return std::ssize(term.point) <= frame.space; });
}

bool is_tuned(Facts facts, const Options& table) {
  return !facts.names_patches && !table.values().empty();
}

// A refusal names the earliest features that rule all drivers out, so the user's own choices come last.
const std::array table = std::to_array<Capability>({
    {"an eigenvalue", [](Facts f) { return f.problem.spectrum.has_value(); }, {Moot, Yes, Moot, Moot, No}},
    {"a delta or the derivative of a step", [](Facts f) { return has_sources(f.problem); }, only_patches},
    {"a delay or an integral along a variable",
     [](Facts f) { return !f.problem.nonlocal.empty(); },
     {Yes, Yes, No, Yes, No}},
    {"an integral over the boundary in an equation or a constraint",
     [](Facts f) { return has_term(f.problem.constraints, is_on_boundary); }, only_patches},
    {"a final condition that no march can start from",
     [](Facts f) { return !f.problem.final.empty(); },
     {Moot, Moot, No, Yes, No}},
    {"more than three dimensions of space", [](Facts f) { return frame_of(f).space > 3; }, only_dense},
    {"[parameters]", [](Facts f) { return frame_of(f).parameters > 0; }, only_dense},
    {"an inferred field without measurements",
     [](Facts f) { return !f.problem.inferred_fields.empty() && f.problem.data.empty(); }, only_dense},
    {"measurements", [](Facts f) { return !f.problem.data.empty(); }, no_march},
    {"an inferred number or field", [](Facts f) { return f.problem.is_inverse() && !f.problem.spectrum; }, no_march},
    {"a constraint at a given time", [](Facts f) { return constrains_given_times(f.problem); }, time_without_march},
    {"a jump under a derivative that moves or switches with time",
     [](Facts f) { return f.obstacle_to_march == Obstacle::MovingJump; }, time_without_march},
    {"initial conditions that do not give each value outright",
     [](Facts f) { return f.obstacle_to_march == Obstacle::InitialValues; }, time_without_march},
    {"a delta in time beside another delta or several highest time derivatives",
     [](Facts f) { return f.obstacle_to_march == Obstacle::Impulse; }, time_without_march},
    {"a mean, integral, point value or constraint over space at every time", holds_at_every_time, time_without_axis},
    {"time on a shape other than a line or a rectangle",
     [](Facts f) {
       return frame_of(f).time && frame_of(f).space > 0 && (frame_of(f).space > 2 || !f.problem.domain.is_box());
     },
     time_without_axis},
    {"a quantity over the boundary of a rectangle in time",
     [](Facts f) {
       return frame_of(f).time && frame_of(f).space == 2 && has_term(f.problem.quantities, is_on_boundary);
     },
     time_without_axis},
    // Patches in two dimensions and time are dearer than a network.
    {"time on a rectangle",
     [](Facts f) { return frame_of(f).time && frame_of(f).space == 2; },
     {Moot, Moot, Yes, Poorly, Yes}},
    // Only a dense network's prior keeps such fits from following the noise.
    {"measurements in place of a boundary condition", measures_without_condition, better_dense},
    {"an inferred function of space", infers_function_of_space, better_dense},
    // Such equations have rough branches beside the smooth one. Patches can follow those, and one network cannot.
    {"a steady equation that is nonlinear in its highest derivatives",
     [](Facts f) { return !frame_of(f).time && std::ranges::any_of(f.problem.equations, is_fully_nonlinear); },
     {Poorly, Poorly, Moot, Moot, Yes}},
    {"[[train]]", [](Facts f) { return !f.settings.train.empty(); }, only_dense},
    {"the engine `torch`",
     [](Facts f) { return f.settings.engine.name != "simd" || f.settings.engine.device != "cpu"; }, only_dense},
    {"float32", [](Facts f) { return f.settings.engine.single_precision; }, only_dense},
    {"several `windows` under [run]",
     [](Facts f) { return frame_of(f).time && f.settings.limits.integer_or("windows", 1) > 1; },
     {Moot, Moot, No, No, Yes}},
    {"`windows = 1` under [run]",
     [](Facts f) { return frame_of(f).time && f.settings.limits.integer_or("windows", 0) == 1; },
     {Moot, Moot, Poorly, Poorly, Yes}},
    // A march counts a step for each slab, so a budget of steps that was meant for a network would end it early.
    {"`steps` under [run] for an initial-value problem",
     [](Facts
            f) { return frame_of(f).time && f.obstacle_to_march == Obstacle::None && f.settings.limits.has("steps"); },
     {Moot, Moot, Poorly, Poorly, Yes}},
    {"keys under [network] but no `type`", [](Facts f) { return is_tuned(f, f.settings.network); }, better_dense},
    {"keys under [scaling]", [](Facts f) { return is_tuned(f, f.settings.scaling); }, better_dense},
    {"keys under [loss]", [](Facts f) { return is_tuned(f, f.settings.loss); }, better_dense},
    {"a dense `type` under [network]", [](Facts f) { return f.names_patches == false; }, only_dense},
    {"patches as the `type` under [network]", [](Facts f) { return f.names_patches == true; }, only_patches},
    {"a checkpoint of a dense network", [](Facts f) { return f.resumes_dense; }, only_dense},
});

} // namespace

std::span<const Capability> capabilities() {
  return table;
}

std::string capability_table() {
  constexpr std::array<std::string_view, 4> words = {"yes", "poorly", "no", ""};
  std::string text =
      "A run takes the first driver for its kind of problem that has a yes for each of its features, or else "
      "the first\nwithout a no. All but `dense` work on patches.\n\n| The recipe has |";
  std::string rule = "\n| --- |";
  for (const std::string_view name : driver_names) {
    text.append(" `").append(name).append("` |");
    rule += " --- |";
  }
  text += rule;
  for (const Capability& row : table) {
    text.append("\n| ").append(row.feature).append(" |");
    for (const Support support : row.support) {
      text.append(" ").append(words.at(static_cast<std::size_t>(support))).append(" |");
    }
  }
  return text + '\n';
}

} // namespace pwnn
