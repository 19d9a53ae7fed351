#pragma once

#include "form/rows/measurements.hpp"
#include "solve/adaptive/patch_setup.hpp"

namespace pwnn {

/// A solution on patches, with all that its rows depend on.
struct PatchState {
  std::shared_ptr<PatchSpace> space; ///< Null if there is none yet.
  std::vector<double> parameters = {};
  std::vector<double> sizes = {}; ///< The variation of each field.
  MeasurementWeights measurements = {};
  double share = 1;                ///< Of the problem that it was last judged on: see `relaxed`.
  std::vector<double> errors = {}; ///< In each patch, once it is judged.
  Verdict verdict = {HUGE_VAL};
  /// Of a poor fit, relative to the fields' sizes. It is 0 for a good one, and infinite while the weights are open.
  double miss = 0;
  /// The error that refinement goes by: the verdict's, or more where a quantity is further from its own tolerance.
  double need = HUGE_VAL;

  [[nodiscard]] Model::Window window() const;
  [[nodiscard]] Archive save(const PatchSetup& setup) const;
  /// Throws InputError if it is no state of that problem.
  static PatchState restore(const PatchSetup& setup, const Archive& saved);
};

} // namespace pwnn
