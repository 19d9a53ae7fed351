#include "solve/driver/settings.hpp"

#include "pwnn/error.hpp"

#include <algorithm>

namespace pwnn {

Settings complete(Settings settings, Registry& registry) {
  settings.method = registry.resolve(Kind::Method, settings.method);
  const std::string type = settings.network.has("type") ? settings.network.text("type") : "mlp";
  std::vector<Option> network = registry.find(Kind::TrialSpace, type).options;
  network.insert(network.end(), network_options().begin(), network_options().end());
  settings.network = with_defaults(network, settings.network, "[network]");
  if (type == "patches") {
    settings.network.set("features", registry.resolve(Kind::LocalBasis, settings.network.component("features")));
  }
  if (!settings.network.has("grow")) {
    settings.network.set("grow", !settings.network.has("widths"));
  }
  settings.scaling = with_defaults(scaling_options(), settings.scaling, "[scaling]");
  settings.loss = with_defaults(loss_options(), settings.loss, "[loss]");
  settings.limits = with_defaults(limit_options(), settings.limits, "[run]");
  for (Options& stage : settings.train) {
    stage = with_defaults(train_options(), stage, "[[train]]");
  }
  return settings;
}

Selection main_trial_space(const Options& network) {
  Selection selection{network.text("type")};
  for (const auto& [key, value] : network.values()) {
    if (std::ranges::count(network_options(), key.substr(0, key.find('.')), &Option::name) == 0) {
      selection.options.set(key, value);
    }
  }
  return selection;
}

Scales choose_scales(const Problem& problem, const Options& scaling, const Sampler& sampler) {
  Scales scales = estimate_scales(problem, sampler);
  const auto take = [&](const std::string& name, std::size_t count, const std::string& per, std::vector<double>& into) {
    if (!scaling.has(name)) {
      return;
    }
    if (scaling.numbers(name).size() != count) {
      throw InputError("[scaling]: '" + name + "' needs one number for each " + per + ", so " + std::to_string(count));
    }
    std::ranges::copy(scaling.numbers(name), into.begin());
  };
  take("offsets", problem.unknowns.size(), "unknown", scales.offsets);
  take("sizes", problem.unknowns.size(), "unknown", scales.sizes);
  take("wave_numbers", scales.wave_numbers.size(), "axis", scales.wave_numbers);
  return scales;
}

Options with_scales(Options scaling, const Problem& problem, const Scales& scales) {
  const auto of_unknowns = [&](const std::vector<double>& all) {
    return std::vector<double>(all.begin(), all.begin() + std::ssize(problem.unknowns));
  };
  return scaling.set("offsets", of_unknowns(scales.offsets))
      .set("sizes", of_unknowns(scales.sizes))
      .set("wave_numbers", scales.wave_numbers);
}

} // namespace pwnn
