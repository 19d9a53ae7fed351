#pragma once

#include "pwnn/options.hpp"

#include <optional>

namespace pwnn {

enum class OptimiserKind { GaussNewton, Adam, Lbfgs };

/// The one that a complete [[train]] table names.
OptimiserKind optimiser_of(const Options& table);

/// The stage under way. Its [[train]] table is the form in which it is stored and repeated.
struct Stage {
  OptimiserKind optimiser = OptimiserKind::GaussNewton;
  double length = 0; ///< The steps that its schedules span.
  long taken = 0;
  std::size_t rows = 0;
  long redraw = 1;
  bool adaptive = false;
  bool schedule = false;
  bool regularise = false;
  double data_weight = 1;
  double output_damping = 1;

  /// From a complete table that also gives `steps`, `stop`, `rows` and `redraw`.
  static Stage of(const Options& table);
};

/// Rows per step that suit an optimiser and a network of that size.
std::size_t default_rows(OptimiserKind optimiser, std::size_t parameters);
/// Steps between fresh points.
long default_redraw(OptimiserKind optimiser);
/// The length of a given stage that states none. `budget` is in steps, and may be infinite.
double default_length(OptimiserKind optimiser, double budget);

/// What decides how an automatic run begins.
struct Opening {
  bool energy = false;
  bool measured = false;
  std::optional<std::size_t> sine_layers = {}; ///< The hidden layers, if the network's are sines.
};

/// The complete table of the first stage. It has no end of its own.
Options first_stage(const Opening& opening);

} // namespace pwnn
