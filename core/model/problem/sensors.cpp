#include "base/limits.hpp"
#include "base/wording.hpp"
#include "model/problem/draft.hpp"
#include "model/problem/spread.hpp"
#include "pwnn/problem_builder.hpp"

#include <cmath>

namespace pwnn {
namespace {

Points place(const Sensors& sensors, const Domain& domain) {
  const std::size_t total = sensors.points + sensors.boundary_points * domain.parts().size();
  if (total == 0 || total > limits::points / domain.frame().axes()) {
    throw InputError(total == 0 ? "there are no sensors: give `points` or `boundary_points`"
                                : "these are too many sensors: " + std::to_string(total));
  }
  Random random(sensors.seed);
  Points points{domain.frame().axes()};
  if (sensors.points > 0) {
    points = domain.sample(sensors.points, 0, *built_in_sampler("latin_hypercube"), random);
  }
  for (int part = 0; sensors.boundary_points > 0 && part < std::ssize(domain.parts()); ++part) {
    const Points on_part = domain.sample_boundary(part, sensors.boundary_points, *built_in_sampler("grid"), random);
    for (std::size_t point = 0; point < on_part.size(); ++point) {
      points.values.insert(points.values.end(), on_part[point], on_part[point] + points.columns);
    }
  }
  return points;
}

} // namespace

void ProblemBuilder::data(const Expr& measured, const Expr& formula, const Sensors& sensors) {
  if (measured.op() != Op::Field || !measured.derivative().empty()) {
    throw InputError("sensors measure an unknown or an inferred field");
  }
  if (is_trainable(formula) || contains(formula, Op::Column)) {
    throw InputError("made-up values may depend on coordinates and parameters only");
  }
  Measurements made{"made-up sensors", measured.index(), place(sensors, domain()), {}, {}, sensors.redraw_noise};
  made.values = evaluate({formula}, made.points, made.points.columns).values;
  Random random = Random(sensors.seed).stream(measured.index());
  for (std::size_t point = 0; point < made.values.size(); ++point) {
    if (!std::isfinite(made.values[point])) {
      throw InputError("the value is not finite at " + point_text(domain().axis_names(), made.points[point]));
    }
    made.values[point] += sensors.redraw_noise ? 0 : sensors.noise * random.normal();
  }
  if (sensors.noise > 0) {
    made.noise = sensors.noise;
  }
  data(std::move(made));
}

} // namespace pwnn
