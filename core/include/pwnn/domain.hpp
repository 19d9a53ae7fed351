#pragma once

/// @file
/// Where a problem is posed, and how to draw points there.

#include "pwnn/expr.hpp"
#include "pwnn/sampler.hpp"

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

namespace pwnn {

/// The closed range from `low` to `high`. It is checked only where a shape or a domain takes it.
struct Interval {
  double low = 0;
  double high = 0;

  /// high - low.
  [[nodiscard]] double length() const { return high - low; }
  /// (low + high)/2.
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
  double angle = 0;      ///< The inner one, in radians.
};

/// A region of space. Immutable and thread-safe.
///
/// Shapes are held by `std::shared_ptr`, so domains and composite shapes keep their parts alive. Only the functions of
/// pwnn/shapes.hpp make them.
class Shape {
public:
  virtual ~Shape() = default;
  /// The number of coordinates that `clearance` reads.
  [[nodiscard]] virtual int dimension() const = 0;
  /// A box that holds the shape, with one interval for each axis.
  [[nodiscard]] virtual std::vector<Interval> bounds() const = 0;
  /// Positive inside and negative outside. Its size never exceeds the distance to the boundary.
  [[nodiscard]] virtual double clearance(const double* x) const = 0;

private:
  friend class Solid; // The base of all shapes. They are made by the functions of pwnn/shapes.hpp.
  Shape() = default;
};

/// Space × time × parameters. Cheap to copy. All points have the layout of `frame()`.
///
/// A domain never changes, so threads may share one. Each `with_` function returns a new one, and copies share their
/// state. References that its functions return are valid until this domain is destroyed or assigned to.
///
///     const Domain rod = Domain({{0, 1}}).with_time({0, 10}).with_parameter("k", {1, 5});
///     // Its points are (x, t, k).
class Domain {
public:
  /// No space, for ordinary differential equations.
  Domain();
  /// A box, whose faces answer to "x_min", "x_max", "y_min" and so on. An empty list means no space. Throws InputError
  /// if an interval is empty or not finite.
  explicit Domain(const std::vector<Interval>& box);
  /// The same. Without it, `Domain({{0, 1}})` would be ambiguous.
  explicit Domain(std::initializer_list<Interval> box) : Domain(std::vector<Interval>(box)) {}
  /// The inside of a shape, which the domain keeps alive.
  explicit Domain(std::shared_ptr<const Shape> shape);

  /// Adds the axis t after those of space, or replaces its interval. Throws InputError if that is empty or not finite,
  /// or if a parameter is called "t".
  [[nodiscard]] Domain with_time(Interval time) const;
  /// Adds a last axis, so that one model solves the problem for every value in `range`. Throws InputError if the range
  /// is empty or not finite, or if another axis has that name.
  [[nodiscard]] Domain with_parameter(const std::string& name, Interval range) const;
  /// Joins the two ends of an axis of space, whose faces then leave `parts()`. Throws InputError for any other axis, or
  /// if the two ends are not flat and of equal size.
  [[nodiscard]] Domain with_periodic(int axis) const;
  /// For a problem that restates another: messages call that axis `name`, and show its values times `factor`.
  [[nodiscard]] Domain with_axis_shown_as(int axis, const std::string& name, double factor) const;
  /// A coordinate as messages should show it: unchanged, unless `with_axis_shown_as` gave its axis a factor.
  [[nodiscard]] double shown_value(int axis, double value) const;

  /// How many axes of each kind a point has.
  [[nodiscard]] Frame frame() const;
  /// x, y, z up to three dimensions and x1 ... xd above, then t, then the parameters.
  [[nodiscard]] const std::vector<std::string>& axis_names() const;
  /// One interval for each axis, time and parameters included. In space they make a box around the shape.
  [[nodiscard]] const std::vector<Interval>& bounds() const;
  /// Whether `with_periodic` has joined the ends of that axis.
  [[nodiscard]] bool is_periodic(int axis) const;
  /// Whether space is one plain box. Also true without space.
  [[nodiscard]] bool is_box() const;
  [[nodiscard]] double volume() const;                       ///< Of space; 1 without it.
  [[nodiscard]] double clearance(const double* point) const; ///< In space; infinite without it.
  /// Whether a point lies in the domain on every axis, up to `tolerance` times the domain's size.
  [[nodiscard]] bool contains(const double* point, double tolerance = 1e-9) const;
  /// The pieces of the boundary in space that need a condition. Everything else names a part by its index here.
  [[nodiscard]] const std::vector<BoundaryPart>& parts() const;
  /// Empty unless space has two dimensions.
  [[nodiscard]] std::vector<ReentrantCorner> reentrant_corners() const;

  /// Exactly `count` points, uniform in the domain, at least `margin` from the boundary in space. Throws InputError if
  /// it finds no such point, or if `count` exceeds 20 million.
  [[nodiscard]] Points sample(std::size_t count, double margin, const Sampler& sampler, Random& random) const;
  /// Exactly `count` points, uniform on one part. The outward normal follows each point's axes. Throws
  /// std::out_of_range if there is no such part, and InputError as `sample` does.
  [[nodiscard]] Points sample_boundary(int part, std::size_t count, const Sampler& sampler, Random& random) const;
  /// About `count` nodes in space alone, whose weights add up to the volume. Of high order where the shape allows.
  /// Throws InputError as `sample` does.
  [[nodiscard]] WeightedPoints quadrature(std::size_t count, Random& random) const;
  /// The same on one part of the boundary. The outward normal follows each node's space coordinates. Throws as
  /// `sample_boundary` does.
  [[nodiscard]] WeightedPoints boundary_quadrature(int part, std::size_t count, Random& random) const;
  /// The region of space, shared with the caller. Null without space.
  [[nodiscard]] std::shared_ptr<const Shape> shape() const;

private:
  struct State;
  std::shared_ptr<const State> state_;
};

} // namespace pwnn
