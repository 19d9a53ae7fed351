#include "solve/adaptive/patch_options.hpp"

#include "model/problem/homotopy.hpp"
#include "model/problem/orders.hpp"
#include "pwnn/error.hpp"

#include <algorithm>

namespace pwnn {
namespace {

/// Refuses each option of a table that differs from its default, but for `allowed`.
void refuse_given(const Options& given, const std::vector<Option>& declared, const std::string& table,
                  const std::vector<std::string>& allowed) {
  for (const Option& option : declared) {
    const auto found = given.values().find(option.name);
    if (found != given.values().end() && found->second != option.default_value &&
        std::ranges::count(allowed, option.name) == 0) {
      throw InputError(table + ": '" + option.name + "' is for one dense network, and has no meaning on patches");
    }
  }
}

} // namespace

std::string obstacle_to_patches(const Problem& problem, const Settings& settings) {
  const Frame frame = problem.domain.frame();
  if (frame.space > 3 || frame.parameters > 0) {
    return "they serve up to three dimensions of space, and no [parameters]";
  }
  if (!problem.inferred_fields.empty() && problem.data.empty()) {
    return "an inferred field without measurements needs one dense network";
  }
  if (!settings.train.empty()) {
    return "[[train]] is for one dense network";
  }
  if (settings.engine.name != "simd" || settings.engine.device != "cpu" || settings.engine.single_precision) {
    return "they run in float64 on the engine 'simd'";
  }
  return {};
}

bool prefers_patches(const Problem& problem, const Settings& settings) {
  const auto is_empty = [](const Options* options) { return options->values().empty(); };
  // Where measurements stand in for a condition, only a dense network's prior keeps the fit from following the noise.
  const bool is_open = !problem.data.empty() && std::ranges::any_of(problem.conditions, [](const auto& condition) {
    return condition.equations.empty();
  });
  // For a function of space, that prior also does better than mere smoothness.
  bool seeks_map = false;
  for (auto index = static_cast<int>(problem.unknowns.size()); index < problem.field_count(); ++index) {
    seeks_map = seeks_map || axes_of_inferred(problem, index).back() < problem.domain.frame().space;
  }
  return obstacle_to_patches(problem, settings).empty() && !is_open && !seeks_map &&
         std::ranges::all_of(std::array{&settings.network, &settings.scaling, &settings.loss, &settings.method.options},
                             is_empty) &&
         // Such equations have rough branches beside the smooth one. Patches can follow those, and one network cannot.
         (problem.domain.frame().time || std::ranges::none_of(problem.equations, is_fully_nonlinear));
}

void check_patch_settings(const Problem& problem, const Settings& settings) {
  if (const std::string obstacle = obstacle_to_patches(problem, settings); !obstacle.empty()) {
    throw InputError("[network]: patches cannot be used, since " + obstacle);
  }
  refuse_given(settings.network, network_options(), "[network]", {"type", "grow"});
  for (const char* name : {"accuracies", "halvings"}) {
    const bool is_given = settings.network.has(name) && settings.network.values().at(name) != OptionValue(0.0);
    if (is_given && problem.domain.frame().time != (name == std::string("accuracies"))) {
      throw InputError("[network]: '" + std::string(name) + "' has no meaning " +
                       (problem.domain.frame().time ? "with" : "without") + " time");
    }
  }
  refuse_given(settings.scaling, scaling_options(), "[scaling]", {"offsets", "sizes"});
  refuse_given(settings.loss, loss_options(), "[loss]", {});
}

} // namespace pwnn
