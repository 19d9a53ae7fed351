#include "solve/race.hpp"

#include "base/knob.hpp"
#include "method/terms.hpp"
#include "pwnn/log.hpp"
#include "solve/planner.hpp"
#include "solve/verdict.hpp"
#include "space/features.hpp"

#include <algorithm>
#include <cmath>

namespace pwnn {
namespace {

struct Design {
  std::string activation;
  int depth = 1;
  double frequency = 1;   // relative to the data's wave numbers
  bool intrinsic = false; // take the equation's own wave number instead
};

std::vector<double> frequencies_for(const Setup& setup, const Design& design, double intrinsic) {
  const Domain& domain = setup.problem.domain;
  std::vector<double> wave_numbers = setup.scales.wave_numbers;
  for (int axis = 0; axis < domain.frame().space && design.intrinsic; ++axis) {
    wave_numbers[axis] = std::max(wave_numbers[axis], intrinsic);
  }
  std::vector<double> frequencies = input_frequencies(domain, wave_numbers, setup.wraps_periodic_axes());
  // A neuron's wave vector adds up over the inputs.
  const double share = std::min(1.0, std::sqrt(3.0 / static_cast<double>(frequencies.size())));
  std::ranges::for_each(frequencies, [&](double& frequency) { frequency *= design.frequency * share; });
  frequencies.push_back(std::min(share, std::ranges::min(frequencies)));
  return frequencies;
}

/// The narrowest layers that give at least this many parameters, in steps that fill the processor's vectors.
void size_network(const Setup& setup, Options& network, int depth, double parameters) {
  for (int width = 8; width <= 1024; width += width < 64 ? 4 : width / 16 * 4) {
    network.set("widths", std::vector<double>(depth, width));
    if (static_cast<double>(count_parameters(setup, network)) >= parameters) {
      return;
    }
  }
}

std::string describe(const Options& network) {
  std::string text = network.text("type");
  if (network.has("widths") && network.has("activation") && network.has("frequencies")) {
    text += " " + network.text("activation");
    std::ranges::for_each(network.integers("widths"), [&](int width) { text += " " + std::to_string(width); });
    text += ", first frequency " + brief(network.numbers("frequencies").front());
  }
  return text;
}

} // namespace

std::vector<Options> candidate_networks(const Setup& setup) {
  const Problem& problem = setup.problem;
  const Options& given = setup.settings.network;
  if (setup.registry.find(Kind::TrialSpace, given.text("type")).origin != Declaration().origin) {
    return {given};
  }
  const int axes = problem.domain.frame().axes();
  std::vector<Design> designs{{"sine", 2, 1}, {"sine", 1, 1.3}, {"tanh", 3, 0.6}, {"sine", 3, 0.6}, {"sine", 2, 2.5}};
  const double intrinsic = intrinsic_wave_number(problem, setup.scales, *setup.sampler);
  if (!problem.domain.frame().time && intrinsic > 2 * std::ranges::min(setup.scales.wave_numbers)) {
    designs.push_back({"sine", 1, 1.2, true});
  }
  if (!problem.inferred_fields.empty()) {
    designs.resize(1); // The least residual would go to the network that fits the noise best.
  }
  const double size = knob("P0", 150) * std::min(axes + 0.5, 5.0) * std::sqrt(problem.unknowns.size());
  std::vector<Options> candidates;
  for (const Design& design : designs) {
    Options network = given;
    if (!given.has("activation")) {
      network.set("activation", design.activation);
    }
    if (!given.has("frequencies") && given.text("initialisation") == "spread") {
      network.set("frequencies", frequencies_for(setup, design, intrinsic));
    }
    if (!given.has("widths")) {
      size_network(setup, network, design.depth, size);
      if (!problem.inferred_fields.empty() && !given.has("inferred")) {
        Options inferred;
        inferred.set("widths", std::vector<double>{12, 12}).set("activation", std::string("tanh"));
        network.set("inferred", Selection{"mlp", inferred.set("frequencies", std::vector<double>{1.5})});
      }
    }
    if (std::ranges::none_of(candidates, [&](const Options& other) { return other.values() == network.values(); })) {
      candidates.push_back(std::move(network));
    }
  }
  return candidates;
}

std::unique_ptr<Entrant> race(const Setup& setup, const Budget& budget, const Clock& clock,
                              const std::function<void()>& after_step) {
  struct Runner {
    std::unique_ptr<Entrant> entrant;
    double residual = HUGE_VAL;
  };
  std::vector<Runner> runners;
  for (const Options& network : candidate_networks(setup)) {
    runners.push_back({std::make_unique<Entrant>(setup, network)});
    runners.back().entrant->training.begin(first_stage(runners.back().entrant->training));
  }
  // Steep solutions reward a deep network only late, so the best few get a second and a third heat.
  const double begin = clock.seconds();
  const double allowance = knob("RACE", 0.12) * budget.seconds;
  std::optional<Divergence> failure;
  for (const int heat : {20, 60, 150}) {
    while (runners.size() > 1 && runners.front().entrant->training.steps() < std::min<double>(heat, budget.steps / 3) &&
           clock.seconds() - begin < allowance) {
      std::erase_if(runners, [&](Runner& runner) {
        try {
          runner.entrant->training.step();
        } catch (const Divergence& divergence) {
          failure = divergence;
          return true;
        }
        if (runner.entrant->training.steps() % 4 == 0) {
          runner.entrant->trail.observe(runner.entrant->training);
          runner.residual = std::min(runner.residual, runner.entrant->trail.residual(runner.entrant->training, true));
        }
        return false;
      });
      after_step();
      const double good_enough = budget.stops_at_tolerance ? budget.tolerance : 1e-6;
      if (std::ranges::any_of(runners, [&](const Runner& runner) { return runner.residual < good_enough; })) {
        std::ranges::stable_sort(runners, {}, &Runner::residual);
        runners.resize(1);
      }
    }
    if (runners.empty()) {
      throw Divergence(failure ? failure->what() : "");
    }
    std::ranges::stable_sort(runners, {}, &Runner::residual);
    for (const Runner& runner : runners) {
      log_message(LogLevel::Debug, "race, step " + std::to_string(runner.entrant->training.steps()) + ": residual " +
                                       brief(runner.residual) + " with " +
                                       describe(runner.entrant->training.network()));
    }
    const double leader = runners.front().residual;
    runners.resize(std::min<std::size_t>(runners.size(), heat == 20 ? 4 : 2));
    std::erase_if(runners, [&](const Runner& runner) { return runner.residual > 10 * leader; });
  }
  return std::move(runners.front().entrant);
}

std::optional<Options> corrected_scaling(const Entrant& winner) {
  const Setup& setup = winner.training.setup();
  const Options& given = setup.settings.scaling;
  const double residual = winner.trail.residual(winner.training);
  const Points fields = winner.trail.fields(winner.training, winner.training.trial().parameters);
  Options scaling = setup.scaling();
  std::vector<double> offsets = scaling.numbers("offsets");
  std::vector<double> sizes = scaling.numbers("sizes");
  bool changed = false;
  for (int field = 0; field < std::ssize(sizes); ++field) {
    double mean = 0;
    for (std::size_t i = 0; i < fields.size(); ++i) {
      mean += fields[i][field] / static_cast<double>(fields.size());
    }
    const double spread = column_rms(fields, field, true);
    const double ratio = std::hypot(spread, mean - offsets[field]) / sizes[field];
    // A field that merely has not started to fit looks small too, and one that should vanish has no size.
    if ((ratio > 8 && residual < 0.1 * ratio) || (ratio < 0.05 && ratio > 1e-3 && residual < 0.1 * ratio)) {
      sizes[field] = std::max(spread, 0.1 * ratio * sizes[field]);
      offsets[field] = mean;
      changed = true;
    }
  }
  if (!changed || !given.boolean("automatic")) {
    return std::nullopt;
  }
  return scaling.set("offsets", offsets).set("sizes", sizes);
}

} // namespace pwnn
