#include "model/geometry/surface_element.hpp"

#include "model/sampling/sphere.hpp"

#include <algorithm>
#include <cmath>

namespace pwnn {

double diagonal(const Bounds& bounds) {
  double length = 0;
  for (const Interval& side : bounds) {
    length = std::hypot(length, side.length());
  }
  return length;
}

double volume_of(const Bounds& bounds) {
  double volume = 1;
  for (const Interval& side : bounds) {
    volume *= std::max(0.0, side.length());
  }
  return volume;
}

void extend(Bounds& bounds, const Bounds& other) {
  if (bounds.empty()) {
    bounds = other;
  }
  for (std::size_t axis = 0; axis < other.size(); ++axis) {
    bounds[axis] = {std::min(bounds[axis].low, other[axis].low), std::max(bounds[axis].high, other[axis].high)};
  }
}

Bounds overlap(Bounds bounds, const Bounds& other) {
  for (std::size_t axis = 0; axis < bounds.size(); ++axis) {
    bounds[axis] = {std::max(bounds[axis].low, other[axis].low), std::min(bounds[axis].high, other[axis].high)};
  }
  return bounds;
}

Bounds widened(Bounds bounds, double margin) {
  for (Interval& side : bounds) {
    side = {side.low - margin, side.high + margin};
  }
  return bounds;
}

std::vector<double> center_of(const Bounds& bounds) {
  std::vector<double> center(bounds.size());
  std::ranges::transform(bounds, center.begin(), &Interval::middle);
  return center;
}

double distance_to(const Bounds& bounds, const double* x) {
  double square = 0;
  for (std::size_t axis = 0; axis < bounds.size(); ++axis) {
    const double gap = x[axis] - std::clamp(x[axis], bounds[axis].low, bounds[axis].high);
    square += gap * gap;
  }
  return std::sqrt(square);
}

double resolution(const Bounds& bounds) {
  double reach = 0;
  for (const Interval& side : bounds) {
    reach = std::max({reach, std::abs(side.low), std::abs(side.high)});
  }
  return 1e-9 * diagonal(bounds) + 1e-14 * reach;
}

double distance_between(const std::vector<double>& point, const double* x) {
  double square = 0;
  for (std::size_t axis = 0; axis < point.size(); ++axis) {
    square += (x[axis] - point[axis]) * (x[axis] - point[axis]);
  }
  return std::sqrt(square);
}

double SurfaceElement::flux(const std::vector<double>& origin) const {
  const std::vector<double> u(freedom(), 0.5);
  std::vector<double> x(origin.size());
  std::vector<double> normal(origin.size());
  place(u.data(), x.data(), normal.data());
  double height = 0;
  for (std::size_t axis = 0; axis < origin.size(); ++axis) {
    height += (x[axis] - origin[axis]) * normal[axis];
  }
  return height * measure();
}

double Rectangle::measure() const {
  Bounds prism = extent_;
  prism[axis_] = {0, 1};
  return volume_of(prism);
}

void Rectangle::place(const double* u, double* x, double* normal) const {
  for (int axis = 0; axis <= freedom(); ++axis) {
    x[axis] = extent_[axis].low + (axis == axis_ ? 0 : *u++ * extent_[axis].length());
    normal[axis] = axis == axis_ ? side_ : 0;
  }
}

void Rectangle::pierce(const double* x, int axis, std::vector<Piercing>& found) const {
  bool meets = axis == axis_;
  for (int other = 0; other <= freedom(); ++other) {
    meets = meets && (other == axis || (x[other] >= extent_[other].low && x[other] <= extent_[other].high));
  }
  if (meets) {
    found.emplace_back(Piercing{extent_[axis].low}).normal[axis] = side_;
  }
}

void Rectangle::split(const Bounds& box, double tolerance, std::vector<Rectangle>& pieces) const {
  for (int axis = 0; axis <= freedom(); ++axis) {
    const double overlap = std::min(box[axis].high, extent_[axis].high) - std::max(box[axis].low, extent_[axis].low);
    if (overlap < (axis == axis_ ? -tolerance : tolerance)) {
      pieces.push_back(*this);
      return;
    }
  }
  Rectangle core = *this;
  for (int axis = 0; axis <= freedom(); ++axis) {
    Interval& side = core.extent_[axis];
    if (axis != axis_ && box[axis].low > side.low + tolerance) {
      pieces.push_back(core);
      side.low = pieces.back().extent_[axis].high = box[axis].low;
    }
    if (axis != axis_ && box[axis].high < side.high - tolerance) {
      pieces.push_back(core);
      side.high = pieces.back().extent_[axis].low = box[axis].high;
    }
  }
  pieces.push_back(core);
}

double Sphere::measure() const {
  const auto dimension = static_cast<int>(center_.size());
  return dimension * unit_ball_volume(dimension) * std::pow(radius_, dimension - 1);
}

Bounds Sphere::bounds() const {
  Bounds bounds;
  for (const double middle : center_) {
    bounds.push_back({middle - radius_, middle + radius_});
  }
  return bounds;
}

double Sphere::distance(const double* x) const {
  return std::abs(distance_between(center_, x) - radius_);
}

int Sphere::freedom() const {
  return sphere_freedom(static_cast<int>(center_.size()));
}

void Sphere::pierce(const double* x, int axis, std::vector<Piercing>& found) const {
  Piercing piercing;
  double height = 1;
  for (int other = 0; other < 3; ++other) {
    piercing.normal[other] = other == axis ? 0 : (x[other] - center_[other]) / radius_;
    height -= piercing.normal[other] * piercing.normal[other];
  }
  for (const double side : {-1.0, 1.0}) {
    if (height > 0) {
      piercing.normal[axis] = side * std::sqrt(height);
      piercing.position = center_[axis] + radius_ * piercing.normal[axis];
      found.push_back(piercing);
    }
  }
}

void Sphere::place(const double* u, double* x, double* normal) const {
  cube_to_sphere(u, static_cast<int>(center_.size()), normal);
  for (std::size_t axis = 0; axis < center_.size(); ++axis) {
    x[axis] = center_[axis] + radius_ * normal[axis];
  }
}

} // namespace pwnn
