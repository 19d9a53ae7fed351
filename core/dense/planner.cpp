#include "dense/planner.hpp"

#include "base/text.hpp"
#include "pwnn/log.hpp"

#include <algorithm>
#include <cmath>

namespace pwnn {
namespace {

constexpr long patience = 16;  // steps before a stage is judged
constexpr double growth = 1.5; // of the parameters, at each widening
constexpr std::size_t closing_oversampling = 3;
constexpr double last_data_weight = 1e-5;

/// The next stage as a copy of the current one.
Options continued(const Training& training) {
  Options stage = training.stages().back();
  stage.erase("widths");
  return stage;
}

/// The stage with a network of about half as many parameters again, if the recipe and the memory allow one.
std::optional<Options> wider_stage(const Training& training, std::size_t oversampling) {
  const Setup& setup = training.setup();
  if (!setup.settings.network.boolean("grow") || !training.network().has("widths")) {
    return std::nullopt;
  }
  std::vector<double> widths = training.network().numbers("widths");
  const double factor = widths.size() == 1 ? growth : std::sqrt(growth);
  std::ranges::for_each(widths,
                        [&](double& width) { width = 4 * std::max(std::round(factor * width / 4), width / 4 + 1); });
  const std::size_t parameters = count_parameters(setup, Options(training.network()).set("widths", widths));
  const std::size_t rows = oversampling * default_rows("gauss_newton", parameters);
  // The verdict needs more rows than a step does.
  if (parameters > 5000 || !setup.fits_gauss_newton(2 * rows, parameters, Linearisation::Gram::Parameters)) {
    return std::nullopt;
  }
  return continued(training).set("widths", widths).set("rows", static_cast<double>(rows));
}

} // namespace

Options first_stage(const Training& training) {
  Options stage;
  stage.set("steps", 2e9).set("schedule", false).set("adaptive", !training.setup().loss.is_energy());
  stage.set("regularise", !training.setup().problem.data.empty());
  // A shallow sine network is close to a linear space, and an almost undamped last layer solves in it outright.
  // A deep one must first move its features, which large output weights would prevent.
  const Options& network = training.network();
  if (network.has("widths") && network.has("activation") && network.text("activation") == "sine" &&
      network.numbers("widths").size() <= 2 && !training.setup().loss.is_energy()) {
    stage.set("output_damping", 1e-3);
  }
  return with_defaults(train_options(), stage, "[[train]]");
}

double Planner::step_seconds(const Training& training, double now) const {
  return (now - stage_start) / std::max(static_cast<double>(training.steps()) - first_step, 1.0);
}

void Planner::begin(Plan plan, Training& training, const Trail& trail, double now) {
  const long step = training.steps();
  // Points picked by residual lose the sampler's evenness, which is worth more while the residual is spread out.
  training.begin(plan.stage->set("adaptive", !training.setup().loss.is_energy() && trail.is_concentrated(training)));
  stage_start = now;
  first_step = static_cast<double>(step);
  log_message(LogLevel::Debug, "step " + std::to_string(step) + " at " + brief(now) + " s, residual " +
                                   brief(trail.least_until(step)) + ": " + plan.why + ", " +
                                   std::to_string(training.trial().parameters.size()) + " parameters");
}

Plan Planner::plan(const Training& training, const Trail& trail, const Budget& budget, double now) {
  const Problem& problem = training.setup().problem;
  const long step = training.steps();
  const long age = training.steps_in_stage();
  const double least = trail.least_until(step);
  const auto gain_over = [&](long steps) { return trail.least_until(step - steps) / least; };
  const double steps_left = budget.steps - static_cast<double>(step);
  const double time_for = budget.seconds_left(now) / step_seconds(training, now);

  // The equations weigh little at first: fitted exactly from the start, they can drive an inferred quantity away.
  const double data_weight = training.stages().back().number("data_weight");
  if (!problem.data.empty() && data_weight > 2 * last_data_weight) {
    const bool due = static_cast<double>(age) >= std::min({40.0, steps_left / 6, time_for / 6});
    return due ? Plan{false, continued(training).set("data_weight", data_weight / 10), "weighting the equations more"}
               : Plan{};
  }
  if (least < (training.setup().settings.engine.single_precision ? 1e-6 : 1e-10)) {
    return {true};
  }

  const double rows = training.stages().back().number("rows");
  // Late in a run progress is slow at any width, so a stage gets longer to prove itself.
  if (age >= std::max(patience, step / 5) && gain_over(std::max(patience, age / 2)) < (polishing ? 1.3 : 2.5)) {
    // A step costs about the cube of the parameters, and a wider network needs about as many steps again to pay off.
    const std::optional<Options> wider = wider_stage(training, polishing ? closing_oversampling : 1);
    const double cost = wider ? std::pow(wider->number("rows") / rows, 2.6) : 0;
    const bool fruitless = training.stages().size() > 4 && gain_over(step / 2) < 1.2;
    const double needed = polishing ? 50 : std::clamp(1.5 * static_cast<double>(step), 60.0, 300.0);
    if (wider && !fruitless && std::min(steps_left, time_for / cost) > needed) {
      return {false, wider, "widening"};
    }
  }
  if (polishing) {
    return {!(age < 4 * patience || gain_over(std::max(4 * patience, age / 2)) > 1.05)};
  }
  // Each step fits the chance of its own points. At the end, more points average that out.
  const bool stalled = age >= 4 * patience && gain_over(std::max(6 * patience, step / 3)) < 1.2;
  if (stalled || budget.fraction(now, step) > 0.75) {
    polishing = true;
    const double more = closing_oversampling * rows;
    const bool fits = training.setup().fits_gauss_newton(
        static_cast<std::size_t>(more), training.trial().parameters.size(), Linearisation::Gram::Parameters);
    return {false, continued(training).set("rows", fits ? more : rows), "polishing"};
  }
  return {};
}

} // namespace pwnn
