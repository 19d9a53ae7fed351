#include "solve/plan/old_checkpoints.hpp"

#include "pwnn/error.hpp"
#include "solve/driver/verdict.hpp"

#include <algorithm>
#include <cmath>

namespace pwnn {
namespace {

using FieldNames = std::vector<std::string>;

/// Gives each number of an array its name, under `prefix`. Any further ones go to `rest`, if that is named. An array
/// that is absent counts as `otherwise`.
void unpack(Archive& state, const std::string& array, const std::string& prefix, const FieldNames& names,
            const std::vector<double>& otherwise = {}, const std::string& rest = {}) {
  const std::vector<double> numbers = state.arrays.contains(array) ? state.arrays.at(array) : otherwise;
  if (numbers.size() < names.size() || (numbers.size() > names.size() && rest.empty())) {
    throw InputError("the checkpoint's '" + array + "' is damaged");
  }
  state.arrays.erase(array);
  for (std::size_t i = 0; i < names.size(); ++i) {
    state.arrays[prefix + names[i]] = {numbers[i]};
  }
  if (!rest.empty()) {
    state.arrays[prefix + rest] = {numbers.begin() + std::ssize(names), numbers.end()};
  }
}

void unpack_verdict(Archive& state, const std::string& prefix) {
  const auto unpack_list = [&](const std::string& list, const FieldNames& names, const std::string& rest) {
    for (int index = 0; state.texts.contains(prefix + list + std::to_string(index)); ++index) {
      const std::string entry = prefix + list + std::to_string(index);
      state.texts[entry + "/name"] = state.texts.extract(entry).mapped();
      unpack(state, entry, entry + "/", names, {}, rest);
    }
  };
  unpack_list("residual", {"rms", "largest"}, "largest_at");
  unpack_list("inferred", {"value", "standard_error"}, "correlations");
  unpack_list("quantity", {"value", "error"}, "");
}

void unpack_patch_states(Archive& state) {
  for (const std::string prefix : {"now/", "kept/", "best/"}) {
    if (state.arrays.contains(prefix + "sizes")) {
      unpack(state, prefix + "fit", prefix, {"smoothness", "refinements", "balancings", "miss"}, {0, 0, 0, 0});
      unpack_verdict(state, prefix + "verdict/");
    }
  }
}

void unpack_steady(Archive& state) {
  unpack(state, "patches", "counters/", {"steps", "steps_in_round", "last_error"});
  unpack(state, "strategy", "",
         {"continuation/share", "continuation/kept_share", "continuation/stride", "continuation/rounds",
          "stopping/marked_error", "stopping/marked_parameters", "stopping/idle_rounds"});
  unpack(state, "restarts", "",
         {"restarts/starts", "restarts/least_miss", "restarts/repeats", "restarts/is_over", "counters/first_step",
          "counters/best_step"},
         {0, HUGE_VAL, 0, 0, 0, 0});
  unpack(state, "margin", "margin/", {"factor", "marked_error", "moved"}, {3, HUGE_VAL, 0});
  state.arrays["margin/shortfall"] = {1};
  for (const char* name : {"guard_share", "blind_rounds", "kept_stiffness", "met_free_motion", "moved_since_best"}) {
    state.arrays[std::string("counters/") + name] = {0};
  }
  unpack_patch_states(state);
}

void unpack_eigen(Archive& state) {
  unpack(state, "eigen", "",
         {"steps", "search/shift", "search/scale", "search/direction", "stopping/marked_error",
          "stopping/marked_parameters", "stopping/idle_rounds"});
  unpack_patch_states(state);
}

void unpack_march(Archive& state) {
  unpack(state, "march", "", {"accuracy", "pass_start", "steps", "too_fine/accuracy", "too_fine/seconds", "number"});
  state.arrays["overlooks_features"] = {0};
  for (int index = 0; !state.array("records").empty(); ++index) {
    const std::string prefix = "record" + std::to_string(index) + "/";
    unpack(state, "records", prefix, {"accuracy", "seconds", "level", "has_shocks", "error", "slabs"}, {}, "later");
    state.arrays["records"] = state.arrays.extract(prefix + "later").mapped();
  }
  if (state.arrays.contains("best/number")) {
    unpack(state, "best/standing", "best/", {"state"});
    state.arrays["best/is_doubted"] = {0};
    unpack_verdict(state, "best/verdict/");
  }
  if (state.arrays.contains("pass/numbers")) {
    unpack(state, "pass/numbers", "pass/numbers/",
           {"state", "time", "length", "end", "at_switch", "is_fresh", "layer_start", "wasted", "fewest_iterations",
            "refused_error", "squared_level", "start_level", "growth", "longest"});
    state.arrays["pass/numbers/located"] = {0};
  }
}

} // namespace

Archive upgraded_checkpoint(const Archive& saved) {
  if (saved.texts.contains("driver")) {
    return saved;
  }
  Archive upgraded{{{"seconds", {saved.number("seconds")}}}, {{"driver", "dense"}}};
  for (int window = 0;; ++window) {
    Archive state = saved.part("window" + std::to_string(window));
    if (state.arrays.empty()) {
      return upgraded;
    }
    if (state.arrays.contains("patches")) {
      upgraded.texts["driver"] = "steady";
      unpack_steady(state);
    } else if (state.arrays.contains("eigen")) {
      upgraded.texts["driver"] = "eigen";
      unpack_eigen(state);
    } else if (state.arrays.contains("march")) {
      upgraded.texts["driver"] = "march";
      unpack_march(state);
    } else {
      state.arrays["free_verdicts"] = {0};
    }
    const double end = state.number("end");
    state.texts["end"] = end_names.at(end >= 0 && end < end_names.size() ? static_cast<std::size_t>(end) : 0);
    state.arrays.erase("end");
    upgraded.add("window" + std::to_string(window), state);
  }
}

} // namespace pwnn
