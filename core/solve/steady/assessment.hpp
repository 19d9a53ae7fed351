#pragma once

#include "solve/adaptive/patch_state.hpp"

namespace pwnn {

/// The rows of `relaxed` for that state. All arguments outlive the result.
RowSetting row_setting(const PatchSetup& setup, const Problem& relaxed, const PatchState& state);

struct Assessment {
  Estimate estimate;
  FitSigns fit = {};
  std::vector<double> projected = {}; ///< With measurements: the parameters that the verdict is on. See `ProjectedFit`.
  bool misses_data = false;           ///< The fit is poor, in a way that other guesses might mend.
};

/// Estimates the error after a step, and writes the state's verdict and errors. The space's engine still holds that
/// step's factors, and `rows` are its rows at the state.
Assessment assess(const PatchSetup& setup, const Problem& relaxed, PatchState& state, const FieldNorm& norm,
                  std::span<const double> rows);

/// Takes the quantities by ever finer rules until they settle, and adds the last change to their errors.
void refine_quantities(const PatchSetup& setup, const PatchState& state, std::vector<QuantityValue>& quantities);

/// Which equation or condition is not finite, and where.
std::string locate_fault(const RowSetting& setting, PatchSpace& space, std::span<const double> parameters);

} // namespace pwnn
