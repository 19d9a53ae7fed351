#include "solve/dense/next_stage.hpp"

#include "solve/dense/designs.hpp"
#include "solve/dense/estimate.hpp"
#include "solve/dense/stage.hpp"
#include "solve/optimise/optimiser.hpp"

namespace pwnn {
namespace {

// The equations weigh little at first: fitted exactly from the start, they can drive an inferred quantity away.
constexpr double data_weight_fall = 10;
constexpr double last_data_weight = 1e-5;
constexpr double steps_per_weight = 40; // enough for the fit to settle
constexpr double weights_to_fit = 6;    // a short budget must still reach the last of the six weights

// Rounding hides any further gain.
constexpr double double_floor = 1e-10;
constexpr double single_floor = 1e-6;

// A gain is the factor by which the least residual fell.
constexpr long patience = 16;             // steps before a stage is judged
constexpr long run_per_trial = 5;         // late progress is slow at any width, so a stage gets a fifth of the run
constexpr double healthy_gain = 2.5;      // over the later half of a stage; with less, width is what is lacking
constexpr double healthy_polish = 1.3;    // the same for a closing stage, which starts near its floor
constexpr double negligible_gain = 1.2;   // about what the chance of the points gives over many steps
constexpr std::size_t trusted_stages = 4; // after more, widening must have shown some gain

constexpr double growth = 1.5;        // of the parameters: enough to matter, for about three times the cost
constexpr double cost_exponent = 2.6; // a step's cost is between the square and the cube of the size
// A wider network needs about as many steps again to pay off.
constexpr double payoff_per_step = 1.5;
constexpr double least_payoff = 60;
constexpr double most_payoff = 300;
constexpr double polish_payoff = 50;
constexpr std::size_t verdict_headroom = 2; // the verdict needs more rows than a step does

// Each step fits the chance of its own points. At the end, more points average that out.
constexpr std::size_t closing_oversampling = 3;
constexpr double closing_from = 0.75;        // of the budget
constexpr long long_patience = 4 * patience; // steps before a stage is given up, since that cannot be undone
constexpr long stall_span = 6 * patience;    // plateaus of fewer steps often end by themselves
constexpr long run_per_stall = 3;            // and they lengthen with the run
constexpr double last_gain = 1.05;           // polishing that gains less is not worth its time

double gain_over(const TrainingStatus& run, long steps) {
  return run.record.least_until(run.step - steps) / run.record.least_until(run.step);
}

bool fits(const TrainingStatus& run, std::size_t rows, std::size_t parameters) {
  return gauss_newton_bytes(rows, parameters, Linearisation::Gram::Parameters) <= run.memory;
}

/// The next larger network, if the recipe, the memory and the verdict allow one.
std::optional<next_stage::Widen> wider_network(const TrainingStatus& run) {
  if (!run.widths) {
    return std::nullopt;
  }
  std::vector<double> widths = *run.widths;
  const double factor = widths.size() == 1 ? growth : std::sqrt(growth);
  for (double& width : widths) {
    width = width_step * std::max(std::round(factor * width / width_step), width / width_step + 1);
  }
  const std::size_t parameters = run.parameters_with(widths);
  const std::size_t rows =
      (run.polishing ? closing_oversampling : 1) * default_rows(OptimiserKind::GaussNewton, parameters);
  if (parameters > most_linearised_parameters || !fits(run, verdict_headroom * rows, parameters)) {
    return std::nullopt;
  }
  return next_stage::Widen{widths, rows};
}

bool has_slowed(const TrainingStatus& run) {
  return run.age >= std::max(patience, run.step / run_per_trial) &&
         gain_over(run, std::max(patience, run.age / 2)) < (run.polishing ? healthy_polish : healthy_gain);
}

bool pays_off(const TrainingStatus& run, const next_stage::Widen& wider) {
  const bool fruitless = run.stages > trusted_stages && gain_over(run, run.step / 2) < negligible_gain;
  const double cost = std::pow(static_cast<double>(wider.rows) / static_cast<double>(run.rows), cost_exponent);
  const double needed = run.polishing
                            ? polish_payoff
                            : std::clamp(payoff_per_step * static_cast<double>(run.step), least_payoff, most_payoff);
  return !fruitless && std::min(run.steps_left, run.steps_in_time / cost) > needed;
}

} // namespace

NextStage choose_next_stage(const TrainingStatus& status) {
  // The factor of 2 allows for the rounding of repeated division.
  if (status.data_weight && *status.data_weight > 2 * last_data_weight) {
    const double due =
        std::min({steps_per_weight, status.steps_left / weights_to_fit, status.steps_in_time / weights_to_fit});
    return static_cast<double>(status.age) >= due
               ? NextStage(next_stage::Reweigh{*status.data_weight / data_weight_fall})
               : next_stage::Stay{};
  }
  if (status.record.least_until(status.step) < (status.single_precision ? single_floor : double_floor)) {
    return next_stage::Stop{};
  }
  if (has_slowed(status)) {
    if (const std::optional<next_stage::Widen> wider = wider_network(status); wider && pays_off(status, *wider)) {
      return *wider;
    }
  }
  const bool young = status.age < long_patience;
  if (status.polishing) {
    const bool gains = gain_over(status, std::max(long_patience, status.age / 2)) > last_gain;
    return young || gains ? NextStage(next_stage::Stay{}) : next_stage::Stop{};
  }
  const bool stalled = !young && gain_over(status, std::max(stall_span, status.step / run_per_stall)) < negligible_gain;
  if (stalled || status.spent > closing_from) {
    const std::size_t more = closing_oversampling * status.rows;
    return next_stage::Polish{fits(status, more, status.parameters) ? more : status.rows};
  }
  return next_stage::Stay{};
}

} // namespace pwnn
