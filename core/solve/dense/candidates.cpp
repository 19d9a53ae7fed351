#include "solve/dense/candidates.hpp"

#include "solve/dense/ansatz.hpp"
#include "solve/dense/designs.hpp"
#include "space/network/features.hpp"

#include <algorithm>

namespace pwnn {
namespace {

// Measurements determine only smooth coefficients, so an inferred field gets a small network of low frequency.
constexpr double inferred_width = 12;
constexpr double inferred_frequency = 1.5;

Selection inferred_network() {
  Options options;
  options.set("widths", std::vector<double>(2, inferred_width)).set("activation", std::string("tanh"));
  return {"mlp", options.set("frequencies", std::vector<double>{inferred_frequency})};
}

Traits traits_of(const Setup& setup) {
  const Problem& problem = setup.problem;
  const Frame frame = problem.domain.frame();
  return {frame, problem.unknowns.size(), !problem.inferred_fields.empty(),
          std::ranges::max(std::span(setup.scales.wave_numbers).first(std::max(frame.space, 1))),
          intrinsic_wave_number(problem, setup.scales, *setup.sampler)};
}

std::vector<double> frequencies_for(const Setup& setup, const Design& design) {
  const Domain& domain = setup.problem.domain;
  std::vector<double> wave_numbers = setup.scales.wave_numbers;
  for (int axis = 0; axis < domain.frame().space; ++axis) {
    wave_numbers[axis] = std::max(wave_numbers[axis], design.least_wave);
  }
  std::vector<double> frequencies = input_frequencies(domain, wave_numbers, setup.wraps_periodic_axes());
  std::ranges::for_each(frequencies, [&](double& frequency) { frequency *= design.frequency; });
  frequencies.push_back(std::min(1.0, std::ranges::min(frequencies)));
  return frequencies;
}

/// The recipe's [network], with what it leaves open taken from the design.
Options network_for(const Setup& setup, const Traits& traits, const Design& design) {
  const Options& given = setup.settings.network;
  Options network = given;
  if (!given.has("activation")) {
    network.set("activation", design.activation);
  }
  if (!given.has("frequencies") && given.text("initialisation") == "spread") {
    network.set("frequencies", frequencies_for(setup, design));
  }
  if (const std::optional<double> couplings = couplings_for(traits); couplings && !given.has("couplings")) {
    network.set("couplings", *couplings);
  }
  if (!given.has("widths")) {
    const auto count = [&](const std::vector<double>& widths) { return count_parameters(setup, network, widths); };
    network.set("widths", first_widths(traits, design.depth, count));
    if (traits.infers_fields && !given.has("inferred")) {
      network.set("inferred", inferred_network());
    }
  }
  return network;
}

} // namespace

std::vector<Options> candidate_networks(const Setup& setup) {
  const Options& given = setup.settings.network;
  if (setup.registry.find(Kind::TrialSpace, given.text("type")).origin != Declaration().origin) {
    return {given};
  }
  const Traits traits = traits_of(setup);
  std::vector<Options> candidates;
  for (const Design& design : designs_for(traits)) {
    Options network = network_for(setup, traits, design);
    if (std::ranges::none_of(candidates, [&](const Options& other) { return other.values() == network.values(); })) {
      candidates.push_back(std::move(network));
    }
  }
  return candidates;
}

} // namespace pwnn
