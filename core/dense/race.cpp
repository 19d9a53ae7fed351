#include "dense/race.hpp"

#include "base/text.hpp"
#include "dense/planner.hpp"
#include "method/terms.hpp"
#include "pwnn/log.hpp"
#include "space/features.hpp"

#include <algorithm>
#include <cmath>

namespace pwnn {
namespace {

struct Design {
  std::string activation;
  int depth = 1;
  double frequency = 1;  // relative to the wave numbers
  double least_wave = 0; // raises the wave number of every space axis
};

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

/// The narrowest layers that give at least this many parameters, in steps that fill the processor's vectors.
void size_network(const Setup& setup, Options& network, int depth, double parameters) {
  for (int width = 8; width <= 1024; width += width < 64 ? 4 : width / 16 * 4) {
    network.set("widths", std::vector<double>(depth, width));
    if (static_cast<double>(count_parameters(setup, network)) >= parameters) {
      return;
    }
  }
}

/// How many candidates stay in the race after that many steps, with that share of its allowance spent.
std::size_t places_after(long step, double spent) {
  const double progress = std::max(static_cast<double>(step) / 60, step < 8 ? spent / 2 : spent);
  return progress < 0.3 ? 8 : progress < 0.5 ? 4 : progress < 0.7 ? 3 : progress < 1 ? 2 : 1;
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
  // What varies quickly along a boundary also decays quickly away from it.
  const std::vector<double>& waves = setup.scales.wave_numbers;
  const double fastest = *std::max_element(waves.begin(), waves.begin() + std::max(problem.domain.frame().space, 1));
  std::vector<Design> designs{
      {"sine", 2, 1}, {"sine", 1, 2, fastest}, {"tanh", 3, 0.6}, {"sine", 3, 0.6}, {"sine", 2, 2.5}};
  const double intrinsic = intrinsic_wave_number(problem, setup.scales, *setup.sampler);
  if (!problem.domain.frame().time && intrinsic > 2 * fastest) {
    designs.push_back({"sine", 1, 1.2, intrinsic});
  }
  if (!problem.inferred_fields.empty()) {
    designs.resize(1); // The least residual would go to the network that fits the noise best.
  }
  const double size = 130 * std::min(axes + 0.5, 7.0) * std::sqrt(problem.unknowns.size());
  std::vector<Options> candidates;
  for (const Design& design : designs) {
    Options network = given;
    if (!given.has("activation")) {
      network.set("activation", design.activation);
    }
    if (!given.has("frequencies") && given.text("initialisation") == "spread") {
      network.set("frequencies", frequencies_for(setup, design));
    }
    // Functions of many variables that can be learnt at all are mostly sums of functions of a few.
    if (!given.has("couplings") && axes > 4) {
      network.set("couplings", 2.0);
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
    if (budget.steps < 8) {
      break;
    }
  }
  const double begin = clock.seconds();
  std::string failure;
  for (long step = 2; runners.size() > 1; step += 2) {
    std::erase_if(runners, [&](Runner& runner) {
      Entrant& entrant = *runner.entrant;
      try {
        entrant.training.step();
        entrant.training.step();
      } catch (const Divergence& divergence) {
        failure = divergence.what();
        return true;
      }
      entrant.trail.observe(entrant.training);
      const double least = entrant.trail.least_until(step);
      runner.residual = setup.problem.data.empty() ? least : entrant.trail.residual(entrant.training, true);
      // Later on the trend counts too: a shallow network starts fast, and may be the first to level off.
      runner.residual *= step < 20 ? 1 : std::min(least / entrant.trail.least_until(step / 2), 1.0);
      return false;
    });
    if (runners.empty()) {
      throw Divergence(failure);
    }
    after_step();
    std::ranges::stable_sort(runners, {}, &Runner::residual);
    const double leader = runners.front().residual;
    const double spent =
        std::max((clock.seconds() - begin) / (0.15 * budget.seconds), 3 * static_cast<double>(step) / budget.steps);
    const bool good_enough = leader < (budget.stops_at_tolerance ? 3 * budget.tolerance : 1e-5);
    const std::size_t places = good_enough ? 1 : places_after(step, spent);
    // Steep solutions reward a deep network only late, so the best of those keeps a place unless it is far behind.
    const auto deep = std::ranges::find_if(
        runners, [](const Runner& runner) { return runner.entrant->training.network().numbers("widths").size() > 2; });
    if (deep != runners.end() && deep > runners.begin() + 1 && deep->residual < 10 * leader) {
      std::rotate(runners.begin() + 1, deep, deep + 1);
    }
    while (runners.size() > places || (step >= 6 && runners.back().residual > 20 * leader)) {
      log_message(LogLevel::Debug, "step " + std::to_string(step) + ": " +
                                       describe(runners.back().entrant->training.network()) + " drops out at " +
                                       brief(runners.back().residual) + " against " + brief(leader));
      runners.pop_back();
    }
  }
  log_message(LogLevel::Debug, "chose " + describe(runners.front().entrant->training.network()));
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
