#include "base/limits.hpp"
#include "pwnn/solve.hpp"

namespace pwnn {
namespace {

constexpr double huge = 1e300;
constexpr double tiny = 1e-300;
constexpr auto most_points = static_cast<double>(limits::points);

Option weight_of(const std::string& name, const std::string& what) {
  return Option::number(name, "Weight of " + what).range(0, huge);
}

} // namespace

const std::vector<Option>& network_options() {
  static const std::vector<Option> options{
      Option::text("type", "The trial space. Its own options stand in this table too").preset("mlp"),
      Option::texts("groups", "Fields that share a network, such as [\"u, v\", \"p\"]. By default all unknowns do"),
      Option::component("inferred", Kind::TrialSpace, "The trial space of inferred fields"),
      Option::boolean("grow", "Widen the network when it stalls. By default it does unless `widths` are given"),
      Option::integer("fourier", "Random Fourier features: this many pairs of sine and cosine join the inputs")
          .range(0, 4096)
          .preset(0),
      Option::number("fourier_scale", "Deviation of their frequencies, for coordinates scaled to [-1, 1]")
          .range(tiny, huge),
      Option::choice("periodic", {"exact", "penalty"}, "Periodicity through the inputs, or through the loss")
          .preset("exact"),
      Option::boolean("exact_conditions", "Build Dirichlet and initial values into the fields, on boxes and balls")
          .preset(0),
      Option::boolean("singular_inputs",
                      "Give the network the singular functions of corners, and of conditions that break or disagree")
          .preset(1),
  };
  return options;
}

const std::vector<Option>& scaling_options() {
  static const std::vector<Option> options{
      Option::boolean("automatic", "Scale fields and equations. Without it they count in their own units").preset(1),
      Option::numbers("offsets", "The typical value of each unknown"),
      Option::numbers("sizes", "The typical variation of each unknown").range(tiny, huge),
      Option::numbers("wave_numbers", "The typical wave number along each axis, time and parameters included")
          .range(tiny, huge),
  };
  return options;
}

const std::vector<Option>& loss_options() {
  static const std::vector<Option> options{
      weight_of("equation", "the equations' mean squared residual").preset(1),
      weight_of("boundary", "the boundary conditions"),
      weight_of("initial", "the initial conditions"),
      weight_of("interface", "the conditions between materials"),
      weight_of("constraint", "the constraints"),
      weight_of("data", "the measurements").preset(1),
      Option::integer("boundary_points", "Points per step on each part of the boundary").range(1, most_points),
      Option::integer("initial_points", "Points per step at the initial time").range(1, most_points),
      Option::component("sampler", Kind::Sampler, "Draws the points of the conditions").preset("sobol"),
  };
  return options;
}

const std::vector<Option>& limit_options() {
  static const std::vector<Option> options{
      Option::number("seconds", "Each run's wall-clock budget, automatic choices included").range(1e-3, 1e9),
      Option::integer("steps", "Each run's budget of steps. Without `seconds`, a run then repeats bit for bit")
          .range(1, 2e9),
      Option::number("tolerance", "The estimated relative error at which a run stops as converged. Where it is absent, "
                                  "1e-3 counts as converged, and a run with a budget goes on while it improves")
          .range(1e-15, 1),
      Option::number("memory", "GiB that Gauss-Newton's matrices may take").range(1e-3, 1e6).preset(1.5),
      Option::integer("windows", "Time windows, solved one after the other").range(1, 1000),
  };
  return options;
}

const std::vector<Option>& train_options() {
  static const std::vector<Option> options{
      Option::choice("optimiser", {"gauss_newton", "adam", "lbfgs"}, "The stage's optimiser").preset("gauss_newton"),
      Option::integer("steps", "The stage's length. By default the run's budget, else 20000 (Gauss-Newton: 500)")
          .range(1, 2e9),
      Option::integer("stop", "End the stage after this many steps, although its schedules span `steps`").range(0, 2e9),
      Option::integer("rows", "Rows of the loss per step, where the method and [loss] give no counts")
          .range(1, most_points),
      Option::integer("redraw", "Steps between fresh points. By default 1 (L-BFGS: 500)").range(1, 2e9),
      Option::boolean("adaptive", "Draw more points where the residual is large").preset(0),
      Option::boolean("schedule", "Run the method's schedules, such as the radius, over this stage").preset(1),
      Option::integers("widths", "Widen the unknowns' networks to these hidden layers first").range(1, 1e5),
      Option::integer("window", "The time window that the stage trains, from 1. By default each").range(1, 1000),
      Option::number("data_weight", "Multiplies the weight of the measurements").range(0, huge).preset(1),
      Option::boolean("regularise", "Gauss-Newton: estimate missing noise levels, and give inferred fields the weight "
                                    "decay that maximises the evidence")
          .preset(0),
      Option::number("learning_rate", "Adam: the first step's rate").range(tiny, huge).preset(1e-3),
      Option::number("decay", "Adam: each step multiplies the rate by 1 - decay/steps").range(0, 100).preset(2),
      Option::integer("history", "L-BFGS: pairs of vectors kept").range(1, 1000).preset(50),
      Option::number("output_damping", "Gauss-Newton: the last layer's share of the damping").range(1e-12, 1).preset(1),
      Option::integer("corrections", "Gauss-Newton: geodesic corrections per step").range(0, 20).preset(3),
  };
  return options;
}

} // namespace pwnn
