#pragma once

#include "pwnn/solve.hpp"

#include <array>
#include <string_view>

namespace pwnn {

/// Why a driver ended. Old checkpoints hold these numbers, so new reasons go last.
enum class End {
  Running,
  Stages,    ///< The recipe's stages are done.
  Budget,    ///< The seconds or the steps are spent.
  Stalled,   ///< It stopped improving.
  Tolerance, ///< The estimate meets the tolerance.
  Diverged,
  Memory, ///< A larger space would exceed `memory` under [run].
};

constexpr std::array<std::string_view, 7> end_names = {"running",   "stages",   "budget", "stalled",
                                                       "tolerance", "diverged", "memory"};

/// What can be said of a solution without a reference.
struct Verdict {
  double error = 0; ///< The estimated relative L2 error of the worst unknown.
  std::vector<ResidualCheck> residuals;
  std::vector<InferredValue> inferred;
  std::vector<QuantityValue> quantities;
  bool ill_conditioned = false; ///< The estimate is large because small residuals say little here.
  std::string misfit;           ///< Set if the fit misses measurements by far, or they leave a field open.
  std::string uncertainty;      ///< How far noise leaves each field open, relative to its size.
  std::string advice;           ///< What to try if the driver stalled short of the tolerance, or is ill conditioned.
  QuantitySeries series = {};
};

/// What fails, where, and what to try.
std::string explain_failure(const Verdict& verdict, const Domain& domain, double tolerance, End end);

/// "x = 0.5, t = 1"
std::string describe_point(const Domain& domain, const double* point);

} // namespace pwnn
