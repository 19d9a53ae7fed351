#include "solve/dense/ansatz.hpp"

#include "base/limits.hpp"
#include "model/problem/orders.hpp"
#include "pwnn/error.hpp"
#include "solve/dense/lifting.hpp"
#include "solve/driver/inferred.hpp"
#include "space/network/features.hpp"
#include "space/network/layers.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <sstream>

namespace pwnn {
namespace {

/// The fields of each network. Unknowns that no group names share one, and each inferred field gets its own.
std::vector<std::vector<int>> group_fields(const Problem& problem, const Options& network) {
  const std::vector<std::string> names = problem.names().fields;
  std::vector<bool> placed(names.size());
  std::vector<std::vector<int>> groups;
  for (std::string text : network.has("groups") ? network.texts("groups") : std::vector<std::string>{}) {
    std::ranges::replace(text, ',', ' ');
    std::istringstream words(text);
    groups.emplace_back();
    for (std::string word; words >> word;) {
      const auto field = std::ranges::find(names, word) - names.begin();
      if (field == std::ssize(names)) {
        throw InputError("[network]: 'groups' names '" + word + "', which is no field" + suggestion(word, names));
      }
      if (placed[field]) {
        throw InputError("[network]: 'groups' names '" + word + "' twice");
      }
      placed[field] = true;
      groups.back().push_back(static_cast<int>(field));
    }
  }
  groups.emplace_back();
  for (int field = 0; field < problem.field_count(); ++field) {
    if (field >= std::ssize(problem.unknowns)) {
      groups.emplace_back();
    }
    if (!placed[field]) {
      groups.back().push_back(field);
    }
  }
  std::erase_if(groups, [](const std::vector<int>& group) { return group.empty(); });
  return groups;
}

Expr field_from(const Setup& setup, const Options& network, int field, const Expr& raw) {
  const Problem& problem = setup.problem;
  const bool scaled = setup.settings.scaling.boolean("automatic");
  if (field >= std::ssize(problem.unknowns)) {
    const Inferred& inferred = problem.inferred_fields[field - problem.unknowns.size()];
    return scaled || inferred.minimum || inferred.maximum ? bounded(inferred, raw) : raw;
  }
  const double offset = scaled ? setup.scales.offsets[field] : 0;
  const Expr variation = scaled ? setup.scales.sizes[field] * raw : raw;
  const auto lifting = network.boolean("exact_conditions") ? lift(setup, field, offset) : std::nullopt;
  return lifting ? lifting->values + lifting->envelope * variation : offset + variation;
}

Vector inputs_of_unknowns(const Setup& setup, const Options& network) {
  const Domain& domain = setup.problem.domain;
  Vector inputs = coordinate_inputs(domain, domain.frame().axes(), setup.wraps_periodic_axes());
  const double deviation = network.number_or(
      "fourier_scale",
      std::ranges::max(input_frequencies(domain, setup.scales.wave_numbers, setup.wraps_periodic_axes())));
  const Vector fourier = fourier_inputs(inputs, network.integer("fourier"), deviation, Random(setup.settings.seed));
  inputs.insert(inputs.end(), fourier.begin(), fourier.end());
  // A jump in an input lets the network kink, as if each material had its own.
  for (const Expr& indicator : setup.interfaces.indicators()) {
    inputs.push_back(2 * indicator - 1);
  }
  inputs.insert(inputs.end(), setup.singularities.inputs.begin(), setup.singularities.inputs.end());
  return inputs;
}

Vector inputs_along(const Setup& setup, const std::vector<int>& axes) {
  const Domain& domain = setup.problem.domain;
  Vector inputs = coordinate_inputs(domain, domain.frame().axes(), setup.wraps_periodic_axes());
  std::erase_if(inputs, [&](const Expr& input) {
    return std::ranges::count(axes, collect({input}, Op::Coordinate).front().index()) == 0;
  });
  return inputs;
}

struct Blueprint {
  Network network;
  std::vector<int> fields;
  std::shared_ptr<const TrialSpace> space;
};

std::vector<Blueprint> blueprints(const Setup& setup, const Options& options) {
  const Problem& problem = setup.problem;
  std::vector<Blueprint> all;
  for (const std::vector<int>& fields : group_fields(problem, options)) {
    const bool inferred = std::ranges::min(fields) >= std::ssize(problem.unknowns);
    const auto axes_of = [&](int field) {
      std::vector<int> axes(problem.domain.frame().axes());
      std::iota(axes.begin(), axes.end(), 0);
      return field < std::ssize(problem.unknowns) ? axes : axes_of_inferred(problem, field);
    };
    if (std::ranges::count(fields, axes_of(fields.front()), axes_of) < std::ssize(fields)) {
      throw InputError("[network]: 'groups' joins an unknown with an inferred field, which must not depend on time or "
                       "parameters as the unknown does, or two inferred fields of different axes");
    }
    Network network{inferred ? inputs_along(setup, axes_of(fields.front())) : inputs_of_unknowns(setup, options),
                    static_cast<int>(fields.size())};
    network.trial_space =
        setup.registry.resolve(Kind::TrialSpace, inferred && options.has("inferred") ? options.component("inferred")
                                                                                     : main_trial_space(options));
    const std::shared_ptr<const TrialSpace> space = setup.registry.create<TrialSpace>(network.trial_space);
    const int inputs = static_cast<int>(network.inputs.size());
    network.layers = space->layers(inputs, network.outputs);
    if (network.layers.empty()) {
      Random unused(0);
      network.module = space;
      network.parameter_count = space->initial_parameters(inputs, network.outputs, unused).size();
    } else if (const auto maps = affine_maps(network.layers, inputs); !maps.empty()) {
      network.parameter_count = maps.back().end();
    }
    if (network.parameter_count > limits::parameters) {
      throw InputError("[network]: " + std::to_string(network.parameter_count) + " parameters exceed the limit of " +
                       std::to_string(limits::parameters));
    }
    all.push_back({std::move(network), fields, space});
  }
  return all;
}

} // namespace

Trial make_trial(const Setup& setup, const Options& network, const Random& random) {
  const Problem& problem = setup.problem;
  Trial trial{{problem.domain.frame()}};
  trial.ansatz.fields.resize(problem.field_count());
  int outputs = 0;
  for (Blueprint& blueprint : blueprints(setup, network)) {
    Random own = random.stream(outputs);
    const std::vector<double> start = blueprint.space->initial_parameters(
        static_cast<int>(blueprint.network.inputs.size()), blueprint.network.outputs, own);
    if (start.size() != blueprint.network.parameter_count) {
      throw InputError("the trial space '" + blueprint.network.trial_space.name + "' gave " +
                       std::to_string(start.size()) + " parameters for layers that hold " +
                       std::to_string(blueprint.network.parameter_count));
    }
    trial.parameters.insert(trial.parameters.end(), start.begin(), start.end());
    for (const int field : blueprint.fields) {
      trial.ansatz.fields[field] = field_from(setup, network, field, output(outputs++));
    }
    trial.ansatz.networks.push_back(std::move(blueprint.network));
  }
  for (const Inferred& inferred : problem.inferred_scalars) {
    trial.ansatz.scalars.push_back(bounded(inferred, weight(trial.ansatz.weights++)));
    trial.parameters.push_back(0);
  }
  return trial;
}

std::size_t count_parameters(const Setup& setup, const Options& network) {
  std::size_t count = setup.problem.inferred_scalars.size();
  for (const Blueprint& blueprint : blueprints(setup, network)) {
    count += blueprint.network.parameter_count;
  }
  return count;
}

std::size_t count_parameters(const Setup& setup, Options network, const std::vector<double>& widths) {
  return count_parameters(setup, network.set("widths", widths));
}

} // namespace pwnn
