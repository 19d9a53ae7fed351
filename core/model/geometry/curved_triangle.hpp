#pragma once

#include "model/geometry/triangle.hpp"

namespace pwnn {

/// The quadratic surface through the six nodes of a triangle of second order, oriented as `Triangle` is.
class CurvedTriangle final : public SurfaceElement {
public:
  /// `middles[k]` lies halfway from corner k to the next.
  CurvedTriangle(const std::array<Position, 3>& corners, const std::array<Position, 3>& middles);

  [[nodiscard]] double measure() const override { return area_; }
  [[nodiscard]] Bounds bounds() const override { return bounds_; }
  [[nodiscard]] double distance(const double* x) const override;
  [[nodiscard]] int freedom() const override { return 2; }
  /// Uniform in the triangle's own coordinates, and so by measure up to the square of the angle that it spans.
  void place(const double* u, double* x, double* normal) const override;
  [[nodiscard]] double flux(const std::vector<double>& origin) const override;
  void pierce(const double* x, int axis, std::vector<Piercing>& found) const override;

private:
  /// Coordinates (s, t) in the triangle s, t ≥ 0, s + t ≤ 1.
  using Local = std::array<double, 2>;

  /// From the first corner.
  [[nodiscard]] Position offset_at(Local p) const;
  [[nodiscard]] std::array<Position, 2> tangents_at(Local p) const;
  /// As long as the ratio of the surface's area to that in local coordinates.
  [[nodiscard]] Position normal_at(Local p) const;
  [[nodiscard]] double distance_to_side(const Position& offset, Local from, Local to) const;
  [[nodiscard]] std::optional<Local> meeting(const Position& offset, int axis, Local start) const;
  [[nodiscard]] Interval range_along(int axis) const;

  Position origin_;
  /// The offset is s by_s + t by_t + s² by_ss + s t by_st + t² by_tt.
  Position by_s_, by_t_, by_ss_, by_st_, by_tt_;
  double area_ = 0;
  Bounds bounds_;
  std::array<bool, 3> has_silhouette_ = {}; ///< A line along that axis may pass through twice.
};

} // namespace pwnn
