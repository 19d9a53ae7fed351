#include "pwnn/domain.hpp"

#include "base/limits.hpp"
#include "model/expr/names.hpp"
#include "model/geometry/corners.hpp"
#include "model/geometry/solid.hpp"
#include "model/sampling/cube.hpp"
#include "pwnn/error.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>
#include <numeric>
#include <sstream>

namespace pwnn {

struct Domain::State {
  SharedSolid solid; ///< Null without space.
  Frame frame;
  std::vector<std::string> names;
  Bounds bounds;
  std::vector<int> periodic;
  std::vector<const Face*> faces; ///< Those of the solid that are parts.
  std::vector<BoundaryPart> parts;
  std::map<int, double> shown_factors;

  [[nodiscard]] DrawLayout layout(bool normal) const {
    return {frame.space, Bounds(bounds.begin() + frame.space, bounds.end()), normal};
  }

  /// Lists the parts anew, in the present frame.
  static Domain finish(State state) {
    state.parts.clear();
    for (const Face* face : state.faces) {
      BoundaryPart& part = state.parts.emplace_back(face->part);
      if (part.distance) {
        part.distance = part.distance->in(state.frame);
      }
    }
    Domain domain;
    domain.state_ = std::make_shared<const State>(std::move(state));
    return domain;
  }
};

namespace {

bool lies_in_plane(const Face& face, int axis, double position, double tolerance) {
  return std::ranges::all_of(face.pieces, [&](const Piece& piece) {
    const Interval extent = piece.element->bounds()[axis];
    return std::abs(extent.low - position) <= tolerance && std::abs(extent.high - position) <= tolerance;
  });
}

void check_count(std::size_t count) {
  if (count > limits::points) {
    throw InputError(std::to_string(count) + " points are asked for, and the limit is " +
                     std::to_string(limits::points));
  }
}

CubeSource source_of(const Sampler& sampler, Random& random) {
  return [&](std::size_t count, int dimension) { return sampler.draw(count, dimension, random); };
}

Points or_refuse(std::optional<Points> points, double margin) {
  if (points) {
    return std::move(*points);
  }
  std::ostringstream message;
  if (margin > 0) {
    message << "found no point of the domain at least " << margin << " from its boundary; choose a smaller radius";
  } else {
    message << "the domain is too thin to draw points in";
  }
  throw InputError(message.str());
}

} // namespace

Domain::Domain() : state_(std::make_shared<const State>()) {}

Domain::Domain(const std::vector<Interval>& box) : Domain(box.empty() ? Domain() : Domain(make_box("", box))) {}

// NOLINTNEXTLINE(performance-unnecessary-value-param): the domain shares the shape
Domain::Domain(std::shared_ptr<const Shape> shape) {
  State state;
  state.solid = as_solid(shape);
  state.frame.space = shape->dimension();
  state.bounds = shape->bounds();
  for (int axis = 0; axis < state.frame.space; ++axis) {
    state.names.push_back(axis_name(axis, state.frame.space));
  }
  for (const Face& face : state.solid->faces()) {
    state.faces.push_back(&face);
  }
  *this = State::finish(std::move(state));
}

Domain Domain::with_time(Interval time) const {
  check_interval(time, "time");
  State state = *state_;
  if (!state.frame.time) {
    if (std::ranges::count(state.names, "t") > 0) {
      throw InputError("the parameter 't' has the name of time");
    }
    state.frame.time = true;
    state.names.insert(state.names.begin() + state.frame.space, "t");
    state.bounds.insert(state.bounds.begin() + state.frame.space, time);
  }
  state.bounds[state.frame.time_axis()] = time;
  return State::finish(std::move(state));
}

Domain Domain::with_parameter(const std::string& name, Interval range) const {
  check_interval(range, "the parameter '" + name + "'");
  State state = *state_;
  if (std::ranges::count(state.names, name) > 0) {
    throw InputError("the parameter '" + name + "' has the name of another axis");
  }
  check_dimension(++state.frame.parameters, "the space of parameters");
  state.names.push_back(name);
  state.bounds.push_back(range);
  return State::finish(std::move(state));
}

Domain Domain::with_periodic(int axis) const {
  if (axis < 0 || axis >= state_->frame.space) {
    throw InputError("only an axis of space can be periodic");
  }
  if (is_periodic(axis)) {
    return *this;
  }
  State state = *state_;
  const double tolerance = resolution(state.solid->bounds());
  const auto remove_end = [&](double position) {
    double measure = 0;
    std::erase_if(state.faces, [&](const Face* face) {
      const bool is_end = state.solid->is_box() ? face->part.axis == axis && lies_in_plane(*face, axis, position, 0)
                                                : lies_in_plane(*face, axis, position, tolerance);
      measure += is_end ? face->part.measure : 0;
      return is_end;
    });
    return measure;
  };
  const double lower = remove_end(state.bounds[axis].low);
  const double upper = remove_end(state.bounds[axis].high);
  // The measure of a face that a ball cuts is an estimate.
  if (!(std::abs(lower - upper) < 1e-2 * lower)) {
    throw InputError("the domain cannot be periodic in " + state.names[axis] +
                     ": it needs flat parts of equal size at both ends of that axis");
  }
  state.periodic.push_back(axis);
  return State::finish(std::move(state));
}

Domain Domain::with_axis_shown_as(int axis, const std::string& name, double factor) const {
  State state = *state_;
  state.names.at(axis) = name;
  state.shown_factors[axis] = factor;
  return State::finish(std::move(state));
}

double Domain::shown_value(int axis, double value) const {
  const auto found = state_->shown_factors.find(axis);
  return found == state_->shown_factors.end() ? value : found->second * value + 0.0; // Never -0.
}

Frame Domain::frame() const {
  return state_->frame;
}

const std::vector<std::string>& Domain::axis_names() const {
  return state_->names;
}

const std::vector<Interval>& Domain::bounds() const {
  return state_->bounds;
}

bool Domain::is_periodic(int axis) const {
  return std::ranges::count(state_->periodic, axis) > 0;
}

bool Domain::is_box() const {
  return !state_->solid || state_->solid->is_box();
}

double Domain::volume() const {
  return state_->solid ? state_->solid->volume() : 1;
}

double Domain::clearance(const double* point) const {
  return state_->solid ? state_->solid->clearance(point) : std::numeric_limits<double>::infinity();
}

bool Domain::contains(const double* point, double tolerance) const {
  double size = 0;
  for (int axis = 0; axis < state_->frame.space; ++axis) {
    size = std::max(size, bounds()[axis].length());
  }
  for (int axis = 0; axis < state_->frame.axes(); ++axis) {
    const Interval range = bounds()[axis];
    const double slack = tolerance * (axis < state_->frame.space ? size : range.length());
    if (!(point[axis] >= range.low - slack && point[axis] <= range.high + slack)) {
      return false;
    }
  }
  // The boundary belongs to the domain, even without a tolerance.
  const double margin = std::nextafter(tolerance * size, std::numeric_limits<double>::infinity());
  return is_box() || state_->solid->holds(point) || state_->solid->reaches(point, margin);
}

const std::vector<BoundaryPart>& Domain::parts() const {
  return state_->parts;
}

std::vector<ReentrantCorner> Domain::reentrant_corners() const {
  return state_->frame.space == 2 ? find_reentrant_corners(*state_->solid) : std::vector<ReentrantCorner>{};
}

Points Domain::sample(std::size_t count, double margin, const Sampler& sampler, Random& random) const {
  check_count(count);
  const CubeMap map = state_->solid ? state_->solid->interior(std::max(0.0, margin)) : box_map({});
  return or_refuse(draw_points(map, state_->layout(false), count, source_of(sampler, random), random), margin);
}

Points Domain::sample_boundary(int part, std::size_t count, const Sampler& sampler, Random& random) const {
  check_count(count);
  const CubeMap& map = state_->faces.at(part)->map;
  return or_refuse(draw_points(map, state_->layout(true), count, source_of(sampler, random), random), 0);
}

std::shared_ptr<const Shape> Domain::shape() const {
  return state_->solid;
}

WeightedPoints Domain::boundary_quadrature(int part, std::size_t count, Random& random) const {
  check_count(count);
  const Face& face = *state_->faces.at(part);
  std::optional<WeightedPoints> rule = state_->solid->face_quadrature(face, count);
  if (!rule) {
    rule = face.gauss_rule(count);
  }
  if (!rule) {
    count = std::max<std::size_t>(count, 1);
    const CubeSource sobol = [&](std::size_t size, int dimension) { return sobol_points(size, dimension, random); };
    rule = {or_refuse(draw_points(face.map, {state_->frame.space, {}, true}, count, sobol, random), 0),
            std::vector<double>(count, face.part.measure / static_cast<double>(count))};
  }
  return std::move(*rule);
}

WeightedPoints Domain::quadrature(std::size_t count, Random& random) const {
  check_count(count);
  if (!state_->solid) {
    return {{}, {1}};
  }
  count = std::max<std::size_t>(count, 1);
  std::optional<WeightedPoints> rule = state_->solid->quadrature(count, random);
  if (!rule) {
    const CubeSource sobol = [&](std::size_t size, int dimension) { return sobol_points(size, dimension, random); };
    rule = {or_refuse(draw_points(state_->solid->interior(0), {state_->frame.space}, count, sobol, random), 0),
            std::vector<double>(count, 1)};
  }
  const double scale = volume() / std::accumulate(rule->weights.begin(), rule->weights.end(), 0.0);
  std::ranges::for_each(rule->weights, [&](double& weight) { weight *= scale; });
  return std::move(*rule);
}

} // namespace pwnn
