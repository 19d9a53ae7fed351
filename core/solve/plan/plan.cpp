#include "solve/plan/plan.hpp"

#include "pwnn/error.hpp"
#include "solve/driver/missing_conditions.hpp"
#include "solve/driver/remarks.hpp"
#include "solve/driver/settings.hpp"
#include "solve/driver/surplus_initial.hpp"
#include "solve/plan/idle_options.hpp"
#include "solve/restate/time_axis.hpp"

#include <algorithm>

namespace pwnn {
namespace {

using Features = std::vector<const Capability*>;
using Drivers = std::vector<DriverKind>;

/// In GiB. The default of `memory` suits one dense matrix. Patches fill memory evenly, and never take more than is
/// free.
constexpr double memory_for_patches = 6;

/// In the order of `DriverKind`.
constexpr std::array<std::string_view, driver_names.size()> driver_words = {
    "patches", "patches", "a march on patches", "patches that span all times", "one dense network"};

std::string words_for(DriverKind driver) {
  return std::string(driver_words.at(static_cast<std::size_t>(driver)));
}

Evolution::Obstacle obstacle_to_march(const Problem& problem) {
  auto obstacle = Evolution::Obstacle::None;
  return !problem.domain.frame().time || Evolution::of(problem, obstacle) ? Evolution::Obstacle::None : obstacle;
}

bool runs_backwards(const Problem& problem) {
  return problem.initial.empty() && !problem.final.empty() &&
         obstacle_to_march(with_scaled_time(problem, -1)) == Evolution::Obstacle::None;
}

/// Those for the problem's kind, in the order of preference.
Drivers drivers_for(const Problem& problem) {
  if (problem.domain.frame().time) {
    return {DriverKind::March, DriverKind::TimeAxis, DriverKind::Dense};
  }
  return {problem.spectrum ? DriverKind::Eigen : DriverKind::Steady, DriverKind::Dense};
}

/// The first feature that the driver stands to in that way, or null.
const Capability* first_with(const Features& features, DriverKind driver, Support support) {
  const auto found = std::ranges::find(features, support, [&](const Capability* row) { return row->by(driver); });
  return found == features.end() ? nullptr : *found;
}

std::optional<DriverKind> best_driver(const Drivers& drivers, const Features& features) {
  for (const Support unwanted : {Support::Poorly, Support::No}) {
    for (const DriverKind driver : drivers) {
      if (first_with(features, driver, Support::No) == nullptr && first_with(features, driver, unwanted) == nullptr) {
        return driver;
      }
    }
  }
  return std::nullopt;
}

/// "a march on patches cannot take measurements, and ..." for each of these drivers.
std::string objections(const Drivers& drivers, const Features& features) {
  std::string text;
  for (const DriverKind driver : drivers) {
    const Capability* refused = first_with(features, driver, Support::No);
    const Capability* cause = refused != nullptr ? refused : first_with(features, driver, Support::Poorly);
    text += text.empty() ? "" : driver == drivers.back() ? ", and " : ", ";
    text += words_for(driver) + (refused != nullptr ? " cannot take " : " would do poorly with ") +
            std::string(cause->feature);
  }
  return text;
}

/// Names features of which none can be left out without some driver taking the rest.
[[noreturn]] void refuse(const Drivers& drivers, Features features, bool names_patches) {
  for (std::size_t index = features.size(); index-- > 0;) {
    Features fewer = features;
    fewer.erase(fewer.begin() + static_cast<long>(index));
    if (!best_driver(drivers, fewer)) {
      features = std::move(fewer);
    }
  }
  std::string text = std::string(features.front()->feature) + " cannot be combined with ";
  for (std::size_t index = 1; index < features.size(); ++index) {
    text += (index > 1 ? " and " : "") + std::string(features[index]->feature);
  }
  if (features.size() > 2 || drivers.size() > 2) {
    text += ": " + objections(drivers, features);
  }
  if (names_patches) {
    throw InputError("[network]: " + text);
  }
  throw Unsupported(text);
}

std::string reason_for(DriverKind driver, Drivers drivers, const Features& features, bool is_named) {
  drivers.erase(std::ranges::find(drivers, driver), drivers.end());
  if (is_named && (driver == DriverKind::Dense || drivers.empty())) {
    return "The `type` under [network] asks for " +
           std::string(driver == DriverKind::Dense ? "one dense network." : "patches.");
  }
  if (!drivers.empty()) {
    return "The run takes " + words_for(driver) + ", since " + objections(drivers, features) + ".";
  }
  return std::string(driver == DriverKind::March   ? "An initial-value problem"
                     : driver == DriverKind::Eigen ? "An eigenproblem"
                                                   : "A steady problem") +
         " in up to three dimensions takes " + words_for(driver) + ".";
}

/// [network] with the layout in place of the trial space's own options.
Options with_layout(Options network, const Options& layout, Registry& registry) {
  if (network.has("type")) {
    for (const Option& option : registry.find(Kind::TrialSpace, network.text("type")).options) {
      network.erase(option.name);
    }
  }
  for (const auto& [key, value] : layout.values()) {
    network.set(key, value);
  }
  return network.set("type", std::string("patches"));
}

} // namespace

FullPlan choose_plan(const Problem& stated, const Settings& settings, Registry& registry, bool resumes_dense) {
  FullPlan plan{.settings = settings};
  if (runs_backwards(stated)) {
    plan.restatement = Restatement::backwards(stated);
  }
  const Problem& problem = plan.restatement ? plan.restatement->problem() : stated;
  const bool is_named = settings.network.has("type");
  const std::optional<Options> layout =
      is_named ? registry.create<TrialSpace>(main_trial_space(settings.network))->patch_layout() : std::nullopt;
  if (settings.network.has("inferred") &&
      registry.create<TrialSpace>(settings.network.component("inferred"))->patch_layout()) {
    throw InputError("[network]: 'inferred' takes a dense network; patches can only be the `type` of the whole");
  }
  const PlanFacts facts{problem, settings, obstacle_to_march(problem),
                        is_named ? std::optional(layout.has_value()) : std::nullopt, resumes_dense};
  Features features;
  for (const Capability& row : capabilities()) {
    features.insert(features.end(), row.is_present(facts) ? 1 : 0, &row);
  }
  const Drivers drivers = drivers_for(problem);
  const std::optional<DriverKind> driver = best_driver(drivers, features);
  if (!driver) {
    refuse(drivers, features, layout.has_value());
  }
  plan.driver = *driver;
  plan.may_fall_back = *driver == DriverKind::March && first_with(features, DriverKind::Dense, Support::No) == nullptr;
  plan.summary.driver = driver_names.at(static_cast<std::size_t>(*driver));
  plan.summary.reason = reason_for(*driver, drivers, features, is_named) +
                        (plan.restatement ? " Time runs backwards from the final values." : "");
  if (*driver != DriverKind::Dense) {
    plan.settings.network = with_layout(settings.network, layout.value_or(Options()), registry);
    plan.settings.limits.set("memory", settings.limits.number_or("memory", memory_for_patches));
  }
  plan.summary.warnings = drop_idle_options(*driver, problem.domain.frame(), plan.settings, registry);
  plan.flaw = find_contradicting_initial(stated);
  plan.flaw = plan.flaw.empty() ? find_missing_conditions(problem) : plan.flaw;
  for (const std::string& text : {plan.flaw, describe_quantity_parameters(stated)}) {
    plan.summary.warnings.insert(plan.summary.warnings.end(), text.empty() ? 0 : 1, text);
  }
  plan.settings = complete(std::move(plan.settings), registry);
  plan.summary.space = plan.settings.network.text("type");
  plan.summary.method = plan.settings.method.name;
  if (*driver == DriverKind::TimeAxis) {
    plan.restatement = Restatement::with_time_axis(stated);
  }
  return plan;
}

Plan make_plan(const Problem& problem, const Settings& settings, Registry& registry) {
  return choose_plan(problem, settings, registry).summary;
}

} // namespace pwnn
