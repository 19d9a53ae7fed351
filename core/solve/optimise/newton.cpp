#include "solve/optimise/newton.hpp"

#include "algebra/kernels/vectors.hpp"
#include "solve/optimise/optimiser.hpp"
#include "space/engine/blocks.hpp"

#include <algorithm>
#include <cmath>

namespace pwnn {
namespace {

constexpr int most_halvings = 10;
constexpr int most_restraints = 4;
/// A correction costs about a twentieth of a factorisation.
constexpr int most_corrections = 8;
/// Corrections that shrink more slowly than this are better left to fresh factors.
constexpr double least_contraction = 0.6;
/// A correction that would change the residual by less than this share of it has nothing left to gain.
constexpr double least_gain = 1e-4;

/// Below this, a failed step has met rounding, and no shorter one will do better.
constexpr double rounding_loss = 1e-20;

/// The loss at one point, and the step from there.
struct Probe {
  double loss = 0;
  std::vector<double> rows = {};
  std::vector<double> pull = {}; ///< Half an energy's gradient.
  std::vector<double> step = {};
  double gain = 0; ///< By which the step promises to lower the loss.
};

class Stepper {
public:
  Stepper(PatchEngine& engine, const Blocks& blocks, bool is_linear)
      : engine_(engine), blocks_(blocks), is_linear_(is_linear) {
    const auto is_summed = [](const Block& block) { return block.form->reduction == Form::Reduction::Summed; };
    is_energy_ = std::ranges::any_of(blocks, is_summed);
    if (is_energy_) {
      std::ranges::remove_copy_if(blocks, std::back_inserter(curved_), is_summed);
    }
  }

  [[nodiscard]] Probe start(std::span<const double> parameters) {
    const Blocks& curved = is_energy_ ? curved_ : blocks_;
    std::vector<double> rows(count_rows(curved));
    system_ = &engine_.linearise(curved, parameters, rows, Linearisation::Gram::Parameters);
    return is_energy_ ? measure(parameters) : Probe{inner(rows, rows), std::move(rows)};
  }

  [[nodiscard]] bool factor() { return system_->factor(0, {}); }

  [[nodiscard]] Probe measure(std::span<const double> parameters) {
    if (!is_energy_) {
      std::vector<double> rows = rows_of(engine_, blocks_, parameters);
      return {inner(rows, rows), std::move(rows)};
    }
    Probe probe{0, std::vector<double>(count_rows(curved_)), std::vector<double>(parameters.size())};
    probe.loss = engine_.gradient(blocks_, parameters, probe.pull);
    std::ranges::for_each(probe.pull, [](double& value) { value /= 2; });
    return probe;
  }

  /// At `moved`, which is `length` of the step on from `here`.
  [[nodiscard]] Probe measure(std::span<const double> moved, const Probe& here, double length) {
    if (!is_linear_ || is_energy_) {
      return measure(moved);
    }
    std::vector<double> change(here.rows.size());
    system_->multiply(here.step, change);
    std::vector<double> rows = plus(here.rows, -length, change);
    return {inner(rows, rows), std::move(rows)};
  }

  void solve(Probe& probe, std::size_t size) {
    probe.step.resize(size);
    probe.gain = system_->solve_with_gain(probe.rows, probe.pull, probe.step);
  }

  /// Damps each raw weight whose step is too long, and solves again. False if none is.
  bool restrain(Probe& probe, const NewtonGuards& guards) {
    const std::size_t size = probe.step.size();
    std::vector<double> prior(size);
    for (int attempt = 0; attempt < most_restraints; ++attempt) {
      bool is_too_long = false;
      for (std::size_t j = size - guards.raw_weights; j < size; ++j) {
        if (const double excess = std::abs(probe.step[j]) / guards.reach - 1; excess > 0.5) {
          std::vector<double> unit(size);
          std::vector<double> response(size);
          unit[j] = 1;
          system_->solve(std::vector<double>(probe.rows.size()), unit, response);
          prior[j] += excess / response[j];
          is_too_long = true;
        }
      }
      if (!is_too_long || !system_->factor(0, prior)) {
        return attempt > 0;
      }
      solve(probe, size);
    }
    return true;
  }

  [[nodiscard]] bool is_energy() const { return is_energy_; }

private:
  PatchEngine& engine_;
  const Blocks& blocks_;
  Blocks curved_;
  bool is_linear_;
  bool is_energy_ = false;
  TreeLinearisation* system_ = nullptr;
};

} // namespace

NewtonStep newton_step(PatchEngine& engine, const Blocks& blocks, std::vector<double>& parameters,
                       const NewtonGuards& guards) {
  Stepper stepper(engine, blocks, guards.is_linear);
  Probe here = stepper.start(parameters);
  NewtonStep report{here.loss};
  if (!std::isfinite(here.loss) || !stepper.factor()) {
    return report;
  }
  stepper.solve(here, parameters.size());
  report.is_restrained = stepper.restrain(here, guards);
  for (int halving = 0; halving < most_halvings && report.length == 0; ++halving) {
    const double length = std::ldexp(1, -halving);
    std::vector<double> moved = plus(parameters, -length, here.step);
    Probe there = stepper.measure(moved, here, length);
    if (!std::isfinite(there.loss)) {
      continue;
    }
    stepper.solve(there, parameters.size());
    // A gain that drowns in the loss's rounding cannot be checked.
    if (there.loss <= here.loss - 0.01 * length * here.gain + 1e-13 * std::abs(here.loss) ||
        (!report.is_restrained && guards.size(there.step) <= (1 - length / 2) * guards.size(here.step))) {
      report.length = length;
      parameters = std::move(moved);
      here = std::move(there);
    } else if (!stepper.is_energy() && here.loss < rounding_loss) {
      break;
    }
  }
  for (int correction = 0; correction < most_corrections && report.length == 1 && !report.is_restrained; ++correction) {
    if ((!stepper.is_energy() && here.gain <= least_gain * least_gain * here.loss) ||
        (guards.needless > 0 && guards.size(here.step) < guards.needless)) {
      break;
    }
    std::vector<double> moved = plus(parameters, -1, here.step);
    Probe there = stepper.measure(moved, here, 1);
    if (!std::isfinite(there.loss)) {
      break;
    }
    // The step that remains tells more than the loss, of which a singularity may hold nearly all.
    stepper.solve(there, parameters.size());
    if (!(there.gain < here.gain)) {
      break;
    }
    const bool is_slow = there.gain > least_contraction * least_contraction * here.gain;
    parameters = std::move(moved);
    here = std::move(there);
    if (is_slow) {
      break;
    }
  }
  report.left = std::move(here.step);
  report.rows = std::move(here.rows);
  return report;
}

} // namespace pwnn
