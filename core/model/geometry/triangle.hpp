#pragma once

#include "model/geometry/surface_element.hpp"

#include <cmath>

namespace pwnn {

/// A point of space. In the plane, its last coordinate is zero.
using Position = std::array<double, 3>;

inline Position operator-(const Position& a, const Position& b) {
  return {a[0] - b[0], a[1] - b[1], a[2] - b[2]};
}

inline Position operator+(const Position& a, const Position& b) {
  return {a[0] + b[0], a[1] + b[1], a[2] + b[2]};
}

inline Position operator*(double factor, const Position& a) {
  return {factor * a[0], factor * a[1], factor * a[2]};
}

inline Position cross(const Position& a, const Position& b) {
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}

inline double inner(const Position& a, const Position& b) {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

inline double length_of(const Position& a) {
  return std::sqrt(inner(a, a));
}

/// "(0.5, 1)", for messages.
std::string place_text(const Position& point, int dimension);

Bounds bounds_of(std::span<const Position> points, int dimension);

/// The point of a simplex with collapsed coordinates t: v₀ + t₀ (v₁ - v₀ + t₁ (v₂ - v₁ + ...)).
Position collapse(std::span<const Position> vertices, const double* t);

/// In three dimensions. Seen from where its normal points, the vertices run anticlockwise.
class Triangle final : public SurfaceElement {
public:
  explicit Triangle(const std::array<Position, 3>& vertices);

  [[nodiscard]] double measure() const override { return area_; }
  [[nodiscard]] Bounds bounds() const override { return bounds_of(vertices_, 3); }
  [[nodiscard]] double distance(const double* x) const override;
  [[nodiscard]] int freedom() const override { return 2; }
  void place(const double* u, double* x, double* normal) const override;
  void pierce(const double* x, int axis, std::vector<Piercing>& found) const override;

private:
  std::array<Position, 3> vertices_;
  Position normal_;
  double area_;
};

} // namespace pwnn
