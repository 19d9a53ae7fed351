#pragma once

#include "pwnn/expr.hpp"
#include "pwnn/sampler.hpp"

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

namespace pwnn {

struct Interval {
  double low = 0;
  double high = 0;

  [[nodiscard]] double length() const { return high - low; }
  [[nodiscard]] double middle() const { return (low + high) / 2; }
};

/// A smooth piece of the boundary with a positive measure.
struct BoundaryPart {
  /// Every name that it answers to, the most specific first: {"plate.x_min", "plate"}.
  std::vector<std::string> names;
  double measure = 0; ///< 1 for an end of an interval.
  int axis = -1;      ///< For a face of a box, its axis.
  /// Smooth, zero on the part and positive inside the domain, in units of length. Known for boxes and balls.
  std::optional<Expr> distance = {};
};

/// A corner of a plane shape whose inner angle exceeds π. Solutions are singular there.
struct ReentrantCorner {
  double x = 0;
  double y = 0;
  double first_edge = 0; ///< The direction of the edge from which the inside opens anticlockwise.
  double angle = 0;
};

/// A region of space. Immutable and thread-safe.
class Shape {
public:
  virtual ~Shape() = default;
  [[nodiscard]] virtual int dimension() const = 0;
  [[nodiscard]] virtual std::vector<Interval> bounds() const = 0;
  /// Positive inside and negative outside. Its size never exceeds the distance to the boundary.
  [[nodiscard]] virtual double clearance(const double* x) const = 0;

private:
  friend class Solid; // The base of all shapes. They are made by the functions of pwnn/shapes.hpp.
  Shape() = default;
};

/// Space × time × parameters. Cheap to copy. All points have the layout of `frame()`.
class Domain {
public:
  /// No space, for ordinary differential equations.
  Domain();
  explicit Domain(const std::vector<Interval>& box);
  /// Without this, `Domain({{0, 1}})` would be ambiguous.
  explicit Domain(std::initializer_list<Interval> box) : Domain(std::vector<Interval>(box)) {}
  explicit Domain(std::shared_ptr<const Shape> shape);

  [[nodiscard]] Domain with_time(Interval time) const;
  [[nodiscard]] Domain with_parameter(const std::string& name, Interval range) const;
  /// The two faces of that axis leave `parts()`.
  [[nodiscard]] Domain with_periodic(int axis) const;
  /// For a problem that restates another: messages call that axis `name`, and show its values times `factor`.
  [[nodiscard]] Domain with_axis_shown_as(int axis, const std::string& name, double factor) const;
  [[nodiscard]] double shown_value(int axis, double value) const;

  [[nodiscard]] Frame frame() const;
  /// x, y, z up to three dimensions and x1 ... xd above, then t, then the parameters.
  [[nodiscard]] const std::vector<std::string>& axis_names() const;
  [[nodiscard]] const std::vector<Interval>& bounds() const; ///< For every axis.
  [[nodiscard]] bool is_periodic(int axis) const;
  [[nodiscard]] bool is_box() const;
  [[nodiscard]] double volume() const;                       ///< Of space; 1 without it.
  [[nodiscard]] double clearance(const double* point) const; ///< In space; infinite without it.
  /// On every axis, up to `tolerance` times the domain's size.
  [[nodiscard]] bool contains(const double* point, double tolerance = 1e-9) const;
  [[nodiscard]] const std::vector<BoundaryPart>& parts() const;
  [[nodiscard]] std::vector<ReentrantCorner> reentrant_corners() const;

  /// Exactly `count` points, uniform in the domain, at least `margin` from the boundary in space.
  [[nodiscard]] Points sample(std::size_t count, double margin, const Sampler& sampler, Random& random) const;
  /// Exactly `count` points, uniform on one part. The outward normal follows each point's axes.
  [[nodiscard]] Points sample_boundary(int part, std::size_t count, const Sampler& sampler, Random& random) const;
  /// About `count` nodes in space alone, whose weights add up to the volume. Of high order where the shape allows.
  [[nodiscard]] WeightedPoints quadrature(std::size_t count, Random& random) const;
  /// The same on one part of the boundary. The outward normal follows each node's space coordinates.
  [[nodiscard]] WeightedPoints boundary_quadrature(int part, std::size_t count, Random& random) const;
  /// Null without space.
  [[nodiscard]] std::shared_ptr<const Shape> shape() const;

private:
  struct State;
  std::shared_ptr<const State> state_;
};

} // namespace pwnn
