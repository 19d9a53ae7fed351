#pragma once

#include "pwnn/domain.hpp"

#include <array>
#include <memory>
#include <vector>

namespace pwnn {

using Bounds = std::vector<Interval>;

double diagonal(const Bounds& bounds);
double volume_of(const Bounds& bounds);
/// Widens `bounds`, which may be empty at first, until it holds `other`.
void extend(Bounds& bounds, const Bounds& other);
/// Where there is none, some side has a negative length.
Bounds overlap(Bounds bounds, const Bounds& other);
Bounds widened(Bounds bounds, double margin);
std::vector<double> center_of(const Bounds& bounds);
/// Zero inside.
double distance_to(const Bounds& bounds, const double* x);
/// Lengths below this are rounding errors in a shape with these bounds.
double resolution(const Bounds& bounds);

/// Where a line along an axis passes through a surface.
struct Piercing {
  double position = 0;               ///< On that axis.
  std::array<double, 3> normal = {}; ///< The surface's own.
};

/// An oriented piece of surface of an elementary form. All boundaries consist of them.
class SurfaceElement {
public:
  virtual ~SurfaceElement() = default;
  [[nodiscard]] virtual double measure() const = 0;
  [[nodiscard]] virtual Bounds bounds() const = 0;
  [[nodiscard]] virtual double distance(const double* x) const = 0;
  /// The number of coordinates that `place` reads.
  [[nodiscard]] virtual int freedom() const = 0;
  /// Carries the unit cube to the surface element, uniformly by measure.
  virtual void place(const double* u, double* x, double* normal) const = 0;
  /// ∫ (x - origin)·n. Over a whole boundary, it is the dimension times the volume. This one holds for flat surface
  /// elements.
  [[nodiscard]] virtual double flux(const std::vector<double>& origin) const;
  /// Adds the places at which the line through `x` along `axis` passes through. In up to three dimensions.
  virtual void pierce(const double* x, int axis, std::vector<Piercing>& found) const = 0;
};

using SharedElement = std::shared_ptr<const SurfaceElement>;

/// A face of a box, or a part of one. In the plane, that is an `Edge` instead.
class Rectangle final : public SurfaceElement {
public:
  /// `extent` has no length along `axis`. The normal is `side` times that axis.
  Rectangle(Bounds extent, int axis, double side) : extent_(std::move(extent)), axis_(axis), side_(side) {}

  [[nodiscard]] double measure() const override;
  [[nodiscard]] Bounds bounds() const override { return extent_; }
  [[nodiscard]] double distance(const double* x) const override { return distance_to(extent_, x); }
  [[nodiscard]] int freedom() const override { return static_cast<int>(extent_.size()) - 1; }
  void place(const double* u, double* x, double* normal) const override;
  void pierce(const double* x, int axis, std::vector<Piercing>& found) const override;

  /// Adds rectangles that make up this one. Each lies either inside `box` or outside it.
  void split(const Bounds& box, double tolerance, std::vector<Rectangle>& pieces) const;

private:
  Bounds extent_;
  int axis_;
  double side_;
};

/// In three dimensions or more.
class Sphere final : public SurfaceElement {
public:
  Sphere(std::vector<double> center, double radius) : center_(std::move(center)), radius_(radius) {}

  [[nodiscard]] double measure() const override;
  [[nodiscard]] Bounds bounds() const override;
  [[nodiscard]] double distance(const double* x) const override;
  [[nodiscard]] int freedom() const override;
  void place(const double* u, double* x, double* normal) const override;
  void pierce(const double* x, int axis, std::vector<Piercing>& found) const override;
  [[nodiscard]] double flux(const std::vector<double>& /*origin*/) const override { return radius_ * measure(); }

private:
  std::vector<double> center_;
  double radius_;
};

double distance_between(const std::vector<double>& point, const double* x);

} // namespace pwnn
