#include "study/comparison/saved_run.hpp"

#include "base/text.hpp"
#include "io/report/report.hpp"
#include "pwnn/error.hpp"
#include "pwnn/log.hpp"
#include "pwnn/plugins.hpp"
#include "pwnn/store.hpp"
#include "space/network/slab_times.hpp"

#include <algorithm>

namespace pwnn {
namespace {

namespace fs = std::filesystem;

bool matches(const RunRecord& run, const RunChoice& choice) {
  return (choice.method.empty() || lower_case(choice.method) == lower_case(run.method)) &&
         choice.seed.value_or(run.seed) == run.seed && choice.point.value_or(run.point) == run.point;
}

std::string some_ids(const std::vector<RunRecord>& runs) {
  constexpr std::size_t shown = 12;
  std::string text;
  for (std::size_t i = 0; i < std::min(shown, runs.size()); ++i) {
    text += (i == 0 ? "" : ", ") + runs[i].id;
  }
  return runs.size() > shown ? text + ", ..." : text;
}

} // namespace

Model with_modules(Model model, Registry& registry) {
  for (Model::Window& window : model.windows) {
    for (Network& network : window.ansatz.networks) {
      if (network.layers.empty()) {
        network.module = registry.create<TrialSpace>(network.trial_space);
      }
    }
  }
  return model;
}

void require_reached(const RunRecord& run, const Model& model, double time) {
  const Slabs* slabs = slabs_of(model);
  if (!run.reached || slabs == nullptr || !(time > latest_time(*slabs))) {
    return;
  }
  const char* remedy = run.can_go_on ? "; to go on, solve with --resume and a larger --seconds"
                       : run.status == to_string(Status::Interrupted) ? "; to go on, solve with --resume"
                                                                      : "";
  throw InputError("the run " + run.id + " reached only t = " + exact_text(slabs->time().high) +
                   ", so it has no solution at t = " + exact_text(time) + remedy);
}

SavedRuns::SavedRuns(const fs::path& path, const std::vector<fs::path>& plugins)
    : folder_{path}, loads_plugins_(!plugins.empty()), registry_(make_registry({plugins, plugins.empty()})) {
  std::error_code ignored;
  if (fs::exists(folder_.result(), ignored)) {
    result_ = read_result(folder_.result());
    return;
  }
  const fs::path run = fs::weakly_canonical(fs::absolute(path), ignored);
  folder_.root = run.parent_path();
  const std::string id = run.filename().string();
  if (!fs::exists(folder_.record(id), ignored)) {
    throw InputError(path.string() + (fs::is_directory(path, ignored) ? " has no result.json" : " is not a folder") +
                     "; name the folder that pwnn-run wrote");
  }
  result_ = read_result(folder_.record(id));
  for (RunRecord& record : result_.runs) {
    record.id = id;
  }
}

const RunRecord& SavedRuns::choose(const RunChoice& choice) const {
  std::vector<const RunRecord*> found;
  for (const RunRecord& run : result_.runs) {
    if (matches(run, choice)) {
      found.push_back(&run);
    }
  }
  if (found.empty()) {
    throw InputError(folder_.root.string() + " has no such run; " +
                     (result_.runs.empty() ? "none has finished yet" : "it holds " + some_ids(result_.runs)));
  }
  const auto rank = [](const RunRecord* run) {
    return std::pair(!run->has_model, run->status != to_string(Status::Converged));
  };
  const RunRecord& run = **std::ranges::min_element(found, {}, rank);
  if (!run.has_model) {
    throw InputError("the run " + run.id + " has no model (" + run.status + "): " + run.reason);
  }
  if (found.size() > 1) {
    log_message(LogLevel::Info, "using the run " + run.id + "; choose another with --method, --seed or --point");
  }
  if (run.status != to_string(Status::Converged)) {
    log_message(LogLevel::Warning, "the run " + run.id + " has the status " + run.status);
  }
  return run;
}

Model SavedRuns::model(const RunRecord& run) {
  Model model = load_model(folder_.model(run.id));
  for (const Model::Window& window : model.windows) {
    for (const Network& network : window.ansatz.networks) {
      if (network.layers.empty() && !loads_plugins_) {
        throw InputError("the model of " + run.id + " needs the plugin '" + network.trial_space.name +
                         "', which is native code; if you trust it, name its folder with --plugins");
      }
    }
  }
  return with_modules(std::move(model), registry_);
}

Variant SavedRuns::variant(const RunRecord& run) {
  // Only the mathematics is wanted, so components that the settings name need not be at hand.
  const Overrides no_settings{{"method=", "network=", "loss=", "train=", "run="}};
  try {
    return Recipe::load(folder_.resolved(run.id), no_settings).variant(0, registry_);
  } catch (const InputError& error) {
    throw InputError("cannot rebuild the problem: " + std::string(error.what()) +
                     (loads_plugins_ ? "" : " (a plugin of your own is loaded only if --plugins names its folder)"));
  }
}

void SavedRuns::write_report() {
  const auto variant_at = [&](int point) {
    for (const RunRecord& run : result_.runs) {
      if (run.point == point && run.has_model) {
        return variant(run);
      }
    }
    throw InputError("no run has a model");
  };
  pwnn::write_report(folder_, result_, {variant_at, [&](const RunRecord& run) { return model(run); }});
}

} // namespace pwnn
