#include "solve/dense/stage.hpp"

#include "pwnn/solve.hpp"

#include <algorithm>
#include <cmath>

namespace pwnn {
namespace {

constexpr std::size_t rows_per_parameter = 2; // with fewer, a Gauss-Newton step fits its points and not the equation
constexpr std::size_t spare_rows = 200;       // so that a tiny network still sees the whole domain
constexpr std::size_t most_rows = 12000;      // bounds the Jacobian of a large network
constexpr std::size_t adam_rows = 1000;       // its momentum averages over many small batches
constexpr std::size_t lbfgs_rows = 4000;      // it keeps its points for long, and would overfit few
constexpr long lbfgs_redraw = 500;            // its curvature pairs hold for one set of points only
constexpr double gauss_newton_length = 500;   // it has levelled off by then
constexpr double first_order_length = 20000;  // their steps are cheap, and gain little each
constexpr double endless = 2e9;               // the most that `steps` takes

// A shallow sine network is close to a linear space, and an almost undamped last layer solves in it outright.
// A deep one must first move its features, which large output weights would prevent.
constexpr std::size_t most_shallow_layers = 2;
constexpr double shallow_output_damping = 1e-3;

} // namespace

OptimiserKind optimiser_of(const Options& table) {
  const std::string& name = table.text("optimiser");
  return name == "adam" ? OptimiserKind::Adam : name == "lbfgs" ? OptimiserKind::Lbfgs : OptimiserKind::GaussNewton;
}

Stage Stage::of(const Options& table) {
  return {.optimiser = optimiser_of(table),
          .length = table.number("steps"),
          .taken = table.integer("stop"),
          .rows = static_cast<std::size_t>(table.integer("rows")),
          .redraw = table.integer("redraw"),
          .adaptive = table.boolean("adaptive"),
          .schedule = table.boolean("schedule"),
          .regularise = table.boolean("regularise"),
          .data_weight = table.number("data_weight"),
          .output_damping = table.number("output_damping")};
}

std::size_t default_rows(OptimiserKind optimiser, std::size_t parameters) {
  if (optimiser == OptimiserKind::GaussNewton) {
    return std::min(rows_per_parameter * parameters + spare_rows, most_rows);
  }
  return optimiser == OptimiserKind::Adam ? adam_rows : lbfgs_rows;
}

long default_redraw(OptimiserKind optimiser) {
  return optimiser == OptimiserKind::Lbfgs ? lbfgs_redraw : 1;
}

double default_length(OptimiserKind optimiser, double budget) {
  if (!std::isinf(budget)) {
    return budget;
  }
  return optimiser == OptimiserKind::GaussNewton ? gauss_newton_length : first_order_length;
}

Options first_stage(const Opening& opening) {
  Options table;
  table.set("steps", endless).set("schedule", false);
  table.set("adaptive", !opening.energy).set("regularise", opening.measured);
  if (opening.sine_layers && *opening.sine_layers <= most_shallow_layers && !opening.energy) {
    table.set("output_damping", shallow_output_damping);
  }
  return with_defaults(train_options(), table, "[[train]]");
}

} // namespace pwnn
