#pragma once

#include "solve/dense/ansatz.hpp"
#include "solve/dense/evidence.hpp"
#include "solve/dense/stage.hpp"
#include "solve/driver/driver.hpp"
#include "solve/optimise/optimiser.hpp"

namespace pwnn {

/// One network on its way through a list of stages. Each step depends only on the seed, the stages and the steps
/// before it, never on a clock, so the stages taken are all that is needed to repeat it.
class Training {
public:
  /// `network` is a complete [network] table. `setup` outlives the training.
  Training(const Setup& setup, Options network);

  /// Starts the next stage, a complete [[train]] table.
  void begin(Options table);
  /// Returns the loss before the step. Throws Divergence.
  double step();

  [[nodiscard]] const Setup& setup() const { return setup_; }
  /// Fetches the parameters if the engine holds newer ones. They are current until the next step.
  [[nodiscard]] const Trial& trial() const;
  [[nodiscard]] Engine& engine() const { return *engine_; }
  [[nodiscard]] const Evidence& evidence() const { return evidence_; }
  /// As it started, and as it has grown.
  [[nodiscard]] const Options& first_network() const { return first_network_; }
  [[nodiscard]] const Options& network() const { return network_; }
  /// The tables of the stages begun so far, each with the steps taken as its `stop`.
  [[nodiscard]] std::vector<Options> tables() const;
  [[nodiscard]] std::size_t stages_begun() const { return tables_.size(); }
  [[nodiscard]] const Stage& stage() const { return stage_; }
  [[nodiscard]] const std::string& optimiser_name() const { return tables_.back().text("optimiser"); }
  [[nodiscard]] long steps() const { return steps_; }
  /// For this many rows, weighted as the current stage weights them.
  [[nodiscard]] LossRequest request(const Random& random, std::size_t rows) const;

  [[nodiscard]] Archive save() const;
  /// Goes back to what `save` gave for the same first network.
  void restore(const Archive& state);

private:
  void catch_up() const;
  void widen(const std::vector<double>& widths);
  [[nodiscard]] bool gauss_newton_fits(const Options& table, std::size_t rows) const;
  void make_optimiser();
  [[nodiscard]] Blocks draw(std::uint64_t purpose) const;

  const Setup& setup_;
  Options first_network_;
  Options network_;
  mutable Trial trial_; ///< Its parameters may lag behind the optimiser's.
  std::unique_ptr<Engine> engine_;
  Evidence evidence_;
  std::unique_ptr<Optimiser> optimiser_;
  std::vector<Options> tables_;
  Stage stage_;
  long steps_ = 0;
};

} // namespace pwnn
