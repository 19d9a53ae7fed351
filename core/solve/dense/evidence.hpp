#pragma once

#include "solve/dense/setup.hpp"

namespace pwnn {

/// The statistics of a fit to measurements: their noise, and a Gaussian prior on each network's parameters.
/// Both are re-estimated by MacKay's rules, which maximise the evidence.
struct Evidence {
  std::vector<double> noise; ///< For each set of measurements.
  std::vector<double> decay; ///< The prior's precision, for each network. Empty where the equations need no help.

  Evidence(const Setup& setup, const Ansatz& ansatz);

  /// The weights of θ² in a loss at that temperature. Empty without a prior.
  [[nodiscard]] std::vector<double> prior(const Ansatz& ansatz, double temperature) const;

  /// `system` is factored with that prior and `damping`. The measurements are the last blocks, and `rows` theirs.
  void update(const Setup& setup, const Ansatz& ansatz, std::span<const double> parameters, Linearisation& system,
              double damping, double temperature, std::span<const double> data_rows, std::size_t all_rows,
              Random random);
};

} // namespace pwnn
