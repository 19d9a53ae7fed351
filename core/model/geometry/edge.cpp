#include "model/geometry/edge.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace pwnn {
namespace {

using std::numbers::pi;

/// Where the line through `point` along the unit vector `along` meets a circle. A near tangent gives one point,
/// since the square root would turn a rounding error into a visible chord.
std::vector<Planar> line_meets_circle(Planar point, Planar along, Planar center, double radius, double tolerance) {
  const Planar foot = point + inner(center - point, along) * along;
  const double height = std::abs(foot - center);
  if (height > radius - tolerance) {
    return {foot};
  }
  const double half_chord = std::sqrt((radius - height) * (radius + height));
  return {foot - half_chord * along, foot + half_chord * along};
}

} // namespace

Edge Edge::segment(Planar start, Planar end) {
  Edge edge;
  edge.start_ = start;
  edge.end_ = end;
  return edge;
}

Edge Edge::arc(Planar center, double radius, double first_angle, double sweep) {
  Edge edge = segment(center + std::polar(radius, first_angle), center + std::polar(radius, first_angle + sweep));
  edge.center_ = center;
  edge.radius_ = radius;
  edge.first_angle_ = first_angle;
  edge.sweep_ = sweep;
  return edge;
}

Edge Edge::through(Planar start, Planar middle, Planar end) {
  // The centre of a flatter arc is so far away that rounding would move its ends.
  constexpr double least_sweep = 1e-5;
  const double sweep = 2 * std::arg((end - middle) / (middle - start));
  if (!(std::abs(sweep) > least_sweep && std::abs(sweep) < 2 * pi - least_sweep)) {
    return segment(start, end);
  }
  const Planar from_center = (end - start) / Planar(-2 * std::pow(std::sin(sweep / 2), 2), std::sin(sweep));
  return arc(start - from_center, std::abs(from_center), std::arg(from_center), sweep);
}

double Edge::measure() const {
  return is_arc() ? radius_ * std::abs(sweep_) : std::abs(end_ - start_);
}

Bounds Edge::bounds() const {
  Bounds bounds;
  const auto hold = [&](Planar p) { extend(bounds, {{p.real(), p.real()}, {p.imag(), p.imag()}}); };
  hold(start_);
  hold(end_);
  if (is_arc()) {
    for (const Planar direction : {Planar(1, 0), Planar(0, 1), Planar(-1, 0), Planar(0, -1)}) {
      hold(at(parameter(center_ + radius_ * direction)));
    }
  }
  return bounds;
}

void Edge::place(const double* u, double* x, double* normal) const {
  const Planar point = at(u[0]);
  const Planar along = tangent(u[0]);
  x[0] = point.real();
  x[1] = point.imag();
  normal[0] = along.imag();
  normal[1] = -along.real();
}

std::vector<double> Edge::parameters_at(int axis, double level) const {
  // Ends count with some slack, so that no line slips between two edges.
  constexpr double slack = 1e-12;
  const auto along = [axis](Planar p) { return axis == 0 ? p.real() : p.imag(); };
  std::vector<double> parameters;
  if (!is_arc()) {
    const double rise = along(end_ - start_);
    parameters.assign(std::abs(rise) > slack * measure() ? 1 : 0, (level - along(start_)) / rise);
  } else if (const double height = (level - along(center_)) / radius_; std::abs(height) < 1) {
    for (const double side : {-1.0, 1.0}) {
      const double angle = axis * pi / 2 + side * std::acos(height);
      parameters.push_back(0.5 + std::remainder(angle - first_angle_ - sweep_ / 2, 2 * pi) / sweep_);
    }
  }
  std::erase_if(parameters, [](double t) { return std::abs(t - 0.5) > 0.5 + slack; });
  return parameters;
}

void Edge::pierce(const double* x, int axis, std::vector<Piercing>& found) const {
  for (const double t : parameters_at(1 - axis, x[1 - axis])) {
    found.push_back({axis == 0 ? at(t).real() : at(t).imag(), {tangent(t).imag(), -tangent(t).real()}});
  }
}

double Edge::flux(const std::vector<double>& origin) const {
  // Twice the triangle under the chord, and twice the circular segment over it.
  const Planar from(origin[0], origin[1]);
  return cross(start_ - from, end_ - from) + radius_ * radius_ * (sweep_ - std::sin(sweep_));
}

Planar Edge::at(double t) const {
  return is_arc() ? center_ + std::polar(radius_, first_angle_ + t * sweep_) : start_ + t * (end_ - start_);
}

Planar Edge::tangent(double t) const {
  return is_arc() ? std::polar(1.0, first_angle_ + t * sweep_ + std::copysign(pi / 2, sweep_))
                  : (end_ - start_) / measure();
}

double Edge::parameter(Planar point) const {
  if (!is_arc()) {
    return std::clamp(inner(point - start_, end_ - start_) / std::norm(end_ - start_), 0.0, 1.0);
  }
  const double from_middle = std::remainder(std::arg(point - center_) - first_angle_ - sweep_ / 2, 2 * pi);
  return std::clamp(0.5 + from_middle / sweep_, 0.0, 1.0);
}

double Edge::distance(Planar point) const {
  if (std::abs(sweep_) == 2 * pi) {
    return std::abs(std::sqrt(std::norm(point - center_)) - radius_);
  }
  return std::sqrt(std::norm(point - at(parameter(point))));
}

Edge Edge::between(double from, double to) const {
  return is_arc() ? arc(center_, radius_, first_angle_ + from * sweep_, (to - from) * sweep_)
                  : segment(at(from), at(to));
}

std::vector<Planar> Edge::crossings(const Edge& other, double tolerance) const {
  if (!is_arc() && !other.is_arc()) {
    const double sine = cross(tangent(0), other.tangent(0));
    if (std::abs(sine) < 1e-12) {
      return {};
    }
    return {start_ + cross(other.start_ - start_, other.tangent(0)) / sine * tangent(0)};
  }
  if (is_arc() != other.is_arc()) {
    const Edge& line = is_arc() ? other : *this;
    const Edge& circle = is_arc() ? *this : other;
    return line_meets_circle(line.start_, line.tangent(0), circle.center_, circle.radius_, tolerance);
  }
  const double gap = std::abs(other.center_ - center_);
  if (gap < tolerance) {
    return {};
  }
  // Two circles meet on their radical axis.
  const Planar towards = (other.center_ - center_) / gap;
  const double offset = (gap + (radius_ - other.radius_) * (radius_ + other.radius_) / gap) / 2;
  return line_meets_circle(center_ + offset * towards, towards * Planar(0, 1), center_, radius_, tolerance);
}

std::vector<double> Edge::meetings(const Edge& other, double tolerance) const {
  std::vector<Planar> candidates = crossings(other, tolerance);
  candidates.insert(candidates.end(), {other.start_, other.end_});
  std::vector<double> parameters;
  for (const Planar point : candidates) {
    if (distance(point) <= tolerance && other.distance(point) <= tolerance) {
      parameters.push_back(parameter(point));
    }
  }
  return parameters;
}

} // namespace pwnn
