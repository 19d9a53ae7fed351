#pragma once

#include "pwnn/problem.hpp"

namespace pwnn {

/// The surfaces across which the equations' coefficients jump, found from conditions and steps in the coordinates.
class Interfaces {
public:
  Interfaces(const Problem& problem, const Sampler& sampler);

  /// For each such condition that divides the domain: 1 where it holds, else 0.
  [[nodiscard]] const Vector& indicators() const { return indicators_; }
  [[nodiscard]] bool empty() const { return indicators_.empty(); }

  /// Pairs of points just either side of an interface. Its normal, over all axes, follows each point's axes.
  [[nodiscard]] Points draw_pairs(std::size_t count, Random& random) const;

  /// For each centre, whether the box of these half-widths on the first axes lies in one material, as far as its
  /// faces' middles and two of its corners show.
  [[nodiscard]] std::vector<bool> uniform_around(const Points& centres, const std::vector<double>& half_widths) const;

private:
  /// Equal for points in the same material.
  [[nodiscard]] std::vector<std::uint64_t> labels(const Points& points) const;
  /// For each i, the s in [0, 1] at which from + s·(to - from) leaves the material of `from`; NaN if it does not.
  [[nodiscard]] std::vector<double> crossings(const Points& from, const Points& to) const;
  void locate(const Domain& domain, const Points& from, const Points& to);

  Vector indicators_;
  std::vector<Interval> bounds_;
  Points pairs_;
};

/// What must not jump at an interface for the equation to hold there weakly: every differentiated expression, and,
/// if `with_flux`, the flux along the normal.
Vector continuous_quantities(const Expr& residual, const Frame& frame, bool with_flux);

} // namespace pwnn
