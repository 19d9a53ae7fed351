#pragma once

#include "solve/dense/record.hpp"

#include <functional>
#include <optional>
#include <variant>

namespace pwnn {

/// Where an automatic run stands.
struct TrainingStatus {
  ResidualRecord record;
  long step = 0;
  long age = 0;           ///< Steps in the present stage.
  std::size_t stages = 1; ///< Begun so far.
  std::size_t rows = 0;   ///< Of the present stage.
  bool polishing = false; ///< The closing stages, on more points, have begun.
  bool single_precision = false;
  std::optional<double> data_weight = {}; ///< Of the present stage, if there are measurements.

  double steps_left = HUGE_VAL;    ///< In the budget of steps.
  double steps_in_time = HUGE_VAL; ///< That the seconds left would allow, at the present pace.
  double spent = 0;                ///< The share of the budget.
  double memory = HUGE_VAL;        ///< Bytes for Gauss-Newton's matrices.

  std::size_t parameters = 0;
  std::optional<std::vector<double>> widths = {}; ///< If the network may grow.
  std::function<std::size_t(const std::vector<double>& widths)> parameters_with = {};
};

namespace next_stage {

struct Stay {};
/// The run has stopped improving.
struct Stop {};
struct Reweigh {
  double data_weight = 1;
};
struct Widen {
  std::vector<double> widths;
  std::size_t rows = 0;
};
struct Polish {
  std::size_t rows = 0;
};

} // namespace next_stage

using NextStage =
    std::variant<next_stage::Stay, next_stage::Stop, next_stage::Reweigh, next_stage::Widen, next_stage::Polish>;

/// Whether an automatic run stays in its stage, moves on to another, or ends.
NextStage choose_next_stage(const TrainingStatus& status);

} // namespace pwnn
