#pragma once

#include "model/geometry/surface_element.hpp"

#include <complex>

namespace pwnn {

/// A point or a direction of the plane.
using Planar = std::complex<double>;

inline double cross(Planar a, Planar b) {
  return a.real() * b.imag() - a.imag() * b.real();
}

inline double inner(Planar a, Planar b) {
  return a.real() * b.real() + a.imag() * b.imag();
}

/// A segment or a circular arc, with a parameter from 0 to 1. The inside is on its left.
class Edge final : public SurfaceElement {
public:
  static Edge segment(Planar start, Planar end);
  /// Anticlockwise for a positive `sweep`.
  static Edge arc(Planar center, double radius, double first_angle, double sweep);
  /// The arc through three points, or the segment between the outer ones if the middle one is nearly on it.
  static Edge through(Planar start, Planar middle, Planar end);

  [[nodiscard]] double measure() const override;
  [[nodiscard]] Bounds bounds() const override;
  [[nodiscard]] double distance(const double* x) const override { return distance(Planar(x[0], x[1])); }
  [[nodiscard]] int freedom() const override { return 1; }
  void place(const double* u, double* x, double* normal) const override;
  void pierce(const double* x, int axis, std::vector<Piercing>& found) const override;
  [[nodiscard]] double flux(const std::vector<double>& origin) const override;

  [[nodiscard]] bool is_arc() const { return radius_ > 0; }
  [[nodiscard]] Planar at(double t) const;
  [[nodiscard]] Planar tangent(double t) const;
  [[nodiscard]] double distance(Planar point) const;
  /// Of the nearest point.
  [[nodiscard]] double parameter(Planar point) const;
  /// Runs backwards if `to` is below `from`.
  [[nodiscard]] Edge between(double from, double to) const;
  /// The parameters at which the coordinate on that axis passes through `level`.
  [[nodiscard]] std::vector<double> parameters_at(int axis, double level) const;
  /// The parameters at which `other` crosses this edge, touches it or ends on it.
  [[nodiscard]] std::vector<double> meetings(const Edge& other, double tolerance) const;

private:
  Edge() = default;
  /// Where the whole lines or circles meet, or else come closest.
  [[nodiscard]] std::vector<Planar> crossings(const Edge& other, double tolerance) const;

  Planar start_;
  Planar end_;
  Planar center_;
  double radius_ = 0;
  double first_angle_ = 0;
  double sweep_ = 0;
};

} // namespace pwnn
