#include "solve/dense/race.hpp"

#include "base/text.hpp"
#include "pwnn/log.hpp"
#include "solve/dense/candidates.hpp"
#include "solve/dense/race_rules.hpp"

namespace pwnn {
namespace {

using Candidates = std::vector<std::unique_ptr<Candidate>>;

std::string describe(const Options& network) {
  std::string text = network.text("type");
  if (network.has("widths") && network.has("activation") && network.has("frequencies")) {
    text += " " + network.text("activation");
    std::ranges::for_each(network.integers("widths"), [&](int width) { text += " " + std::to_string(width); });
    text += ", first frequency " + brief(network.numbers("frequencies").front());
  }
  return text;
}

Opening opening_of(const Setup& setup, const Options& network) {
  const bool sines = network.has("widths") && network.has("activation") && network.text("activation") == "sine";
  return {setup.loss.is_energy(), !setup.problem.data.empty(),
          sines ? std::optional(network.numbers("widths").size()) : std::nullopt};
}

/// Trains each for one round, up to `step`, and drops those that diverge. Throws Divergence if that leaves none.
std::vector<Contender> run_round(Candidates& candidates, long step) {
  std::vector<Contender> contenders;
  std::string failure;
  for (std::unique_ptr<Candidate>& candidate : candidates) {
    auto& [training, validation] = *candidate;
    try {
      while (training.steps() < step) {
        training.step();
      }
    } catch (const Divergence& divergence) {
      failure = divergence.what();
      candidate.reset();
      continue;
    }
    validation.observe(training);
    const bool measured = !training.setup().problem.data.empty();
    const double residual = measured ? validation.residual(training, true) : validation.record().least_until(step);
    contenders.push_back(
        {race_score(residual, validation.record(), step), training.network().numbers("widths").size()});
  }
  std::erase(candidates, nullptr);
  if (candidates.empty()) {
    throw Divergence(failure);
  }
  return contenders;
}

} // namespace

std::unique_ptr<Candidate> race(const Setup& setup, const Budget& budget, const Deadline& deadline) {
  Candidates candidates;
  for (const Options& network : candidate_networks(setup)) {
    candidates.push_back(std::make_unique<Candidate>(setup, network));
    candidates.back()->training.begin(first_stage(opening_of(setup, network)));
    if (!worth_racing(budget)) {
      break;
    }
  }
  const double begin = deadline.now();
  for (long step = steps_per_round; candidates.size() > 1; step += steps_per_round) {
    const std::vector<Contender> contenders = run_round(candidates, step);
    deadline.pause();
    const auto [order, places] = rank(contenders, step, deadline.now() - begin, budget);
    for (std::size_t place = order.size(); place-- > places;) {
      log_message(LogLevel::Debug, "step " + std::to_string(step) + ": " +
                                       describe(candidates[order[place]]->training.network()) + " drops out at " +
                                       brief(contenders[order[place]].score) + " against " +
                                       brief(contenders[order.front()].score));
    }
    Candidates staying;
    for (std::size_t place = 0; place < places; ++place) {
      staying.push_back(std::move(candidates[order[place]]));
    }
    candidates = std::move(staying);
  }
  log_message(LogLevel::Debug, "chose " + describe(candidates.front()->training.network()));
  return std::move(candidates.front());
}

} // namespace pwnn
