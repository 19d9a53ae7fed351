#pragma once

#include <cmath>
#include <cstddef>
#include <optional>

namespace pwnn {

/// The Gram matrix of a larger network takes too long to factor.
constexpr std::size_t most_linearised_parameters = 5000;

/// The signs of a dense network's error. All but the residual are relative L2 errors.
struct ErrorSigns {
  double residual = 0;                   ///< The largest root mean square among the equations and conditions.
  double extrapolated = NAN;             ///< From the run's earlier states. NaN if they cannot tell.
  std::optional<double> correction = {}; ///< The change in a Gauss-Newton step. None without a linearisation.
  double worst_case = 0;                 ///< The most that the residual could hide. Only with a correction.
  bool measured = false;                 ///< With measurements, only the residual and the correction count.
};

struct DenseEstimate {
  double error = 0;
  bool ill_conditioned = false;
};

DenseEstimate estimate_error(const ErrorSigns& signs);

} // namespace pwnn
