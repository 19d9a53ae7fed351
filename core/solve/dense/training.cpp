#include "solve/dense/training.hpp"

#include "pwnn/error.hpp"
#include "pwnn/log.hpp"
#include "solve/driver/saved_options.hpp"
#include "space/engine/blocks.hpp"
#include "space/network/layers.hpp"

#include <algorithm>
#include <cmath>

namespace pwnn {
namespace {

enum TrainingStream : std::uint64_t { starting_values = 1, points, second_points, probes };

constexpr long first_widening_stream = 1000; // past the streams of the first networks, which count their outputs
constexpr std::size_t fault_rows = 4000;     // enough to meet a fault that a step's points met
constexpr std::size_t energy_rows = 3;       // for each one asked: an energy's curvature has rows of its own
constexpr double least_rate_decay = 0.5;     // keeps Adam's rate positive in a stage of very few steps

std::vector<double> damping_shares(const Ansatz& ansatz, double of_last_layers) {
  std::vector<double> shares(ansatz.parameter_count(), 1.0);
  double* own = shares.data();
  for (const Network& network : ansatz.networks) {
    if (const auto maps = affine_maps(network.layers, static_cast<int>(network.inputs.size())); !maps.empty()) {
      std::fill(own + maps.back().offset, own + maps.back().end(), of_last_layers);
    }
    own += network.parameter_count;
  }
  return shares;
}

/// Names the first row that is not finite, as the user wrote it if the check shows it too.
std::string locate_fault(const Training& training, const Blocks& trained) {
  const Setup& setup = training.setup();
  const std::vector<std::vector<std::string>> names = setup.loss.check_names();
  const Blocks check = setup.loss.draw_check(training.request(Random(0), fault_rows));
  for (const Blocks* blocks : {&check, &trained}) {
    for (std::size_t b = 0; b < blocks->size(); ++b) {
      const Block& block = (*blocks)[b];
      const std::vector<double> rows = rows_of(training.engine(), {block}, training.trial().parameters);
      const std::size_t row = std::ranges::find_if(rows, [](double r) { return !std::isfinite(r); }) - rows.begin();
      if (row < rows.size()) {
        const bool named = blocks == &check && b < names.size();
        const double* point = block.points[0][row / block.form->rows * block.form->sets[0].nodes];
        return "'" + (named ? names[b][row % block.form->rows] : block.form->name) + "' is " +
               (std::isnan(rows[row]) ? "NaN" : "infinite") + " at " + describe_point(setup.problem.domain, point);
      }
    }
  }
  return "the loss overflowed";
}

} // namespace

Training::Training(const Setup& setup, Options network)
    : setup_(setup), first_network_(std::move(network)), network_(first_network_),
      trial_(make_trial(setup, network_, setup.random(starting_values))),
      engine_(make_engine(setup.settings.engine, trial_.ansatz)), evidence_(setup, trial_.ansatz) {}

void Training::catch_up() const {
  if (optimiser_) {
    optimiser_->catch_up(trial_.parameters);
  }
}

const Trial& Training::trial() const {
  catch_up();
  return trial_;
}

void Training::widen(const std::vector<double>& widths) {
  if (!network_.has("widths")) {
    throw InputError("[[train]]: the trial space '" + network_.text("type") + "' has no 'widths' to change");
  }
  network_.set("widths", widths);
  Trial wide = make_trial(setup_, network_, setup_.random(starting_values).stream(first_widening_stream + steps_));
  std::span<const double> from = trial_.parameters;
  std::span<double> to = wide.parameters;
  for (std::size_t i = 0; i < wide.ansatz.networks.size(); ++i) {
    const Network& narrow = trial_.ansatz.networks[i];
    embed(narrow, from.first(narrow.parameter_count), wide.ansatz.networks[i], to);
    from = from.subspan(narrow.parameter_count);
    to = to.subspan(wide.ansatz.networks[i].parameter_count);
  }
  std::ranges::copy(from, to.begin());
  trial_ = std::move(wide);
  engine_ = make_engine(setup_.settings.engine, trial_.ansatz);
}

void Training::make_optimiser() {
  const Options& table = tables_.back();
  switch (stage_.optimiser) {
  case OptimiserKind::GaussNewton:
    optimiser_ = make_gauss_newton(table.integer("corrections"));
    break;
  case OptimiserKind::Adam:
    optimiser_ =
        make_adam(table.number("learning_rate"), std::max(1 - table.number("decay") / stage_.length, least_rate_decay));
    break;
  case OptimiserKind::Lbfgs:
    optimiser_ = make_lbfgs(table.integer("history"));
    break;
  }
}

/// Warns if it does not.
bool Training::gauss_newton_fits(const Options& table, std::size_t rows) const {
  const std::size_t parameters = trial_.parameters.size();
  const bool energy = setup_.loss.is_energy();
  const bool whole = energy || table.boolean("regularise") || table.number("output_damping") < 1;
  const std::size_t held = energy ? energy_rows * rows : count_rows(setup_.loss.draw(request(Random(0), rows)));
  const bool fits = setup_.fits_gauss_newton(held, parameters,
                                             whole ? Linearisation::Gram::Parameters : Linearisation::Gram::Smaller);
  if (!fits) {
    log_message(LogLevel::Warning, "Gauss-Newton on " + std::to_string(held) + " rows and " +
                                       std::to_string(parameters) +
                                       " parameters would exceed 'memory' under [run]; this stage uses L-BFGS");
  }
  return fits;
}

void Training::begin(Options table) {
  catch_up();
  if (table.has("widths")) {
    widen(table.numbers("widths"));
  }
  const auto rows = [&] {
    return table.number_or("rows", static_cast<double>(default_rows(optimiser_of(table), trial_.parameters.size())));
  };
  if (optimiser_of(table) == OptimiserKind::GaussNewton &&
      !gauss_newton_fits(table, static_cast<std::size_t>(rows()))) {
    table.set("optimiser", std::string("lbfgs"));
  }
  const OptimiserKind optimiser = optimiser_of(table);
  table.set("rows", rows()).set("stop", 0.0);
  table.set("redraw", table.number_or("redraw", static_cast<double>(default_redraw(optimiser))));
  // Gauss-Newton keeps its damping from stage to stage.
  const bool goes_on = !tables_.empty() && optimiser == OptimiserKind::GaussNewton && stage_.optimiser == optimiser;
  const Archive carried = goes_on ? optimiser_->save() : Archive{};
  tables_ = tables();
  stage_ = Stage::of(tables_.emplace_back(std::move(table)));
  make_optimiser();
  if (goes_on) {
    optimiser_->restore(carried);
  }
}

std::vector<Options> Training::tables() const {
  std::vector<Options> tables = tables_;
  if (!tables.empty()) {
    tables.back().set("stop", static_cast<double>(stage_.taken));
  }
  return tables;
}

LossRequest Training::request(const Random& random, std::size_t rows) const {
  return {random, rows, 0, stage_.data_weight, evidence_.noise};
}

Blocks Training::draw(std::uint64_t purpose) const {
  const long age = stage_.taken % stage_.redraw;
  LossRequest wanted = request(setup_.random(purpose).stream(steps_ - age), stage_.rows);
  if (stage_.schedule) {
    wanted.progress = static_cast<double>(stage_.taken - age) / stage_.length;
  }
  // Points that are kept must not depend on parameters, which a resumed run no longer has.
  if (stage_.adaptive && stage_.redraw == 1) {
    wanted.rows_of = [this](const Block& block) { return rows_of(*engine_, {block}, trial().parameters); };
  }
  return setup_.loss.draw(std::move(wanted));
}

double Training::step() {
  Objective objective{*engine_, draw(points), stage_.taken % stage_.redraw == 0,
                      [this] { return draw(second_points); }};
  const std::vector<Measurements>& data = setup_.problem.data;
  const bool regularised = stage_.regularise && !data.empty();
  // It is zero if the measurements are given no weight.
  if (const double temperature = regularised ? setup_.loss.temperature(request(Random(0), 0)) : 0; temperature > 0) {
    objective.prior = evidence_.prior(trial_.ansatz, temperature);
    objective.inspect = [&, temperature](Linearisation& system, double damping) {
      const Blocks measured(objective.blocks.end() - std::ssize(data), objective.blocks.end());
      evidence_.update(setup_, trial_.ansatz, trial_.parameters, system, damping, temperature,
                       rows_of(*engine_, measured, trial_.parameters), count_rows(objective.blocks),
                       setup_.random(probes).stream(steps_));
    };
  }
  if (!objective.inspect && stage_.output_damping < 1) {
    objective.damping_shares = damping_shares(trial_.ansatz, stage_.output_damping);
  }
  const double loss = optimiser_->step(objective, trial_.parameters);
  if (!std::isfinite(loss)) {
    throw Divergence(locate_fault(*this, objective.blocks));
  }
  ++stage_.taken;
  ++steps_;
  return loss;
}

Archive Training::save() const {
  Archive state{{{"parameters", trial().parameters},
                 {"steps", {static_cast<double>(steps_)}},
                 {"stages", {static_cast<double>(tables_.size())}},
                 {"noise", evidence_.noise},
                 {"decay", evidence_.decay}}};
  state.add("network", save_options(network_));
  const std::vector<Options> begun = tables();
  for (std::size_t i = 0; i < begun.size(); ++i) {
    state.add("stage" + std::to_string(i), save_options(begun[i]));
  }
  if (optimiser_) {
    state.add("optimiser", optimiser_->save());
  }
  return state;
}

void Training::restore(const Archive& state) {
  optimiser_.reset();
  if (const Options saved = restore_options(state.part("network")); saved.values() != network_.values()) {
    network_ = saved;
    trial_ = make_trial(setup_, network_, Random(0));
    engine_ = make_engine(setup_.settings.engine, trial_.ansatz);
  }
  if (state.array("parameters").size() != trial_.parameters.size()) {
    throw InputError("the checkpoint's parameters do not fit its network");
  }
  trial_.parameters = state.array("parameters");
  steps_ = static_cast<long>(state.number("steps"));
  evidence_.noise = state.array("noise");
  evidence_.decay = state.array("decay");
  tables_.clear();
  for (int i = 0; i < state.number("stages"); ++i) {
    tables_.push_back(restore_options(state.part("stage" + std::to_string(i))));
  }
  if (!tables_.empty()) {
    stage_ = Stage::of(tables_.back());
    make_optimiser();
    optimiser_->restore(state.part("optimiser"));
  }
}

} // namespace pwnn
