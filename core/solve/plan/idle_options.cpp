#include "solve/plan/idle_options.hpp"

#include "form/rows/patch_method.hpp"

#include <algorithm>

namespace pwnn {
namespace {

class IdleOptions {
public:
  /// Drops those of the declared options for which `is_idle` holds. `where` completes "has no effect".
  template <class Test>
  void drop(Options& given, const std::vector<Option>& declared, const std::string& table, const std::string& where,
            const Test& is_idle) {
    for (const Option& option : declared) {
      if (!given.has(option.name) || !is_idle(option)) {
        continue;
      }
      check_value(option, given.values().at(option.name));
      const bool has_parts =
          option.type == Option::Type::Component && !given.component(option.name).options.values().empty();
      if (has_parts || given.values().at(option.name) != option.default_value) {
        warnings.push_back(
            std::string(table).append(": '").append(option.name).append("' has no effect ").append(where));
      }
      given.erase(option.name);
    }
  }

  std::vector<std::string> warnings;
};

auto named(std::vector<std::string> names) {
  return [names = std::move(names)](const Option& option) { return std::ranges::count(names, option.name) > 0; };
}

} // namespace

std::vector<std::string> drop_idle_options(DriverKind driver, const Frame& frame, Settings& settings,
                                           Registry& registry) {
  IdleOptions idle;
  const Declaration& method = registry.find(Kind::Method, settings.method.name);
  const std::string method_table = "[method." + method.name + "]";
  const auto any = [](const Option&) { return true; };
  if (!frame.time) {
    idle.drop(settings.loss, loss_options(), "[loss]", "without time", named({"initial", "initial_points"}));
    idle.drop(settings.method.options, method.options, method_table, "without time",
              named(std::vector<std::string>(frame.parameters == 0 ? 1 : 0, "time_slices")));
  }
  if (driver == DriverKind::Dense) {
    return idle.warnings;
  }
  const std::vector<Option>& layout = registry.find(Kind::TrialSpace, "patches").options;
  if (driver == DriverKind::March && frame.space == 0) {
    const std::string where = "in a march without space, which is the same for all methods";
    // A resolved recipe names the sampler of the patches, which is no wish of the user's.
    std::vector<Option> declared = method.options;
    for (Option& option : declared) {
      option.default_value = is_patch_sampler(option) ? std::string(gauss_sampler) : option.default_value;
    }
    idle.drop(settings.method.options, declared, method_table, where, any);
    idle.drop(settings.network, layout, "[network]", where, named({"degree", "features"}));
  }
  const std::string on_patches = "on patches; it is for a dense network, such as type = \"mlp\" under [network]";
  idle.drop(settings.method.options, method.options, method_table, on_patches,
            [](const Option& option) { return option.is_dense_only; });
  idle.drop(settings.network, registry.find(Kind::TrialSpace, "mlp").options, "[network]", on_patches, any);
  idle.drop(settings.network, network_options(), "[network]", on_patches, std::not_fn(named({"type", "grow"})));
  idle.drop(settings.scaling, scaling_options(), "[scaling]", on_patches, std::not_fn(named({"offsets", "sizes"})));
  idle.drop(settings.loss, loss_options(), "[loss]", on_patches, any);
  if (driver == DriverKind::March) {
    const std::string where = "in a march, whose patches follow the solution";
    idle.drop(settings.network, layout, "[network]", where, named({"halvings"}));
    idle.drop(settings.network, {Option::boolean("grow", "").preset(1)}, "[network]", where, any);
  } else {
    idle.drop(settings.network, layout, "[network]", "outside a march", named({"accuracies"}));
  }
  for (const Option& option : method.options) {
    if (is_patch_sampler(option) && !settings.method.options.has(option.name)) {
      settings.method.options.set(option.name, std::string(gauss_sampler));
    }
  }
  return idle.warnings;
}

} // namespace pwnn
