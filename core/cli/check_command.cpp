#include "base/text.hpp"
#include "base/wording.hpp"
#include "cli/commands.hpp"
#include "pwnn/error.hpp"
#include "pwnn/plugins.hpp"
#include "pwnn/problem_builder.hpp"
#include "solve/plan/network_size.hpp"

#include <algorithm>
#include <iostream>

namespace pwnn::cli {
namespace {

void print_method(const Problem& problem, const Settings& settings, bool is_run, Registry& registry) {
  const std::string obstacle = why_unsupported_with(problem, settings, registry);
  std::cout << "  " << settings.method.name << (is_run ? " (to be run)" : "") << ": "
            << (obstacle.empty() ? "applies" : "does not apply: " + obstacle) << '\n';
}

void print_plan(const Variant& variant, Registry& registry) {
  std::string text;
  try {
    RunRecord record;
    record_plan(make_plan(variant.problem, variant.methods.front(), registry), record);
    text = plan_text(record);
  } catch (const Unsupported& refusal) {
    text = "None: " + std::string(refusal.what());
  }
  std::cout << "Plan\n  " << text << "\n\n";
}

void print_methods(const Variant& variant, Registry& registry) {
  std::cout << "Methods\n";
  for (const Settings& settings : variant.methods) {
    print_method(variant.problem, settings, true, registry);
  }
  for (const PluginFile& plugin : find_plugins({.shipped_only = true})) {
    const auto is_it = [&](const Settings& settings) { return lower_case(settings.method.name) == plugin.name; };
    if (plugin.shipped == Kind::Method && std::ranges::none_of(variant.methods, is_it)) {
      Settings other = variant.methods.front();
      other.method = {plugin.name};
      print_method(variant.problem, other, false, registry);
    }
  }
}

void check_networks(const std::vector<Job>& jobs, Variants& variants, Registry& registry) {
  const Settings* checked = nullptr;
  const auto widths = [](const Settings& settings) {
    std::vector<OptionValue> values;
    for (const Options& stage : settings.train) {
      values.push_back(stage.has("widths") ? stage.values().at("widths") : OptionValue());
    }
    return values;
  };
  for (const Job& job : jobs) {
    const Settings& settings = job.settings;
    // Seeds and most sweeps leave the networks as they are.
    if (checked == nullptr || settings.network.values() != checked->network.values() ||
        widths(settings) != widths(*checked)) {
      check_network_size(variants.at(job.record.point).problem, settings, registry);
      checked = &settings;
    }
  }
}

} // namespace

int check_command(const Arguments& arguments) {
  Registry registry = make_registry({arguments.plugins});
  Variants variants(Recipe::load(arguments.comparison.recipe, arguments.comparison.overrides), registry);
  const std::vector<Job> jobs = plan_jobs(variants);
  located({arguments.comparison.recipe.string()}, [&] { check_networks(jobs, variants, registry); });
  const Variant& first = variants.at(0);
  if (!first.label.empty()) {
    std::cout << "A sweep of " << variants.recipe().variant_count() << " points. The first has " << first.label
              << "\n\n";
  }
  std::cout << explain(first.problem, first.reference);
  print_plan(first, registry);
  print_methods(first, registry);
  std::cout << "\nThe recipe is valid, and asks for " << jobs.size() << (jobs.size() == 1 ? " run.\n" : " runs.\n");
  return exit_success;
}

} // namespace pwnn::cli
