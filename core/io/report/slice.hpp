#pragma once

#include "io/report/svg.hpp"

namespace pwnn::report {

/// A line or a plane through the domain, along its axes.
class Slice {
public:
  static constexpr std::size_t pixel_count = 256; ///< Along each side of a plane's picture.

  /// `anchor` gives the axes other than `axes` their values.
  Slice(const Domain& domain, std::vector<int> axes, std::vector<double> anchor);

  [[nodiscard]] const Domain& domain() const { return domain_; }
  [[nodiscard]] bool is_line() const { return axes_.size() == 1; }
  /// The domain's axis that runs across (0) or up (1).
  [[nodiscard]] int axis(std::size_t direction) const { return axes_[direction]; }
  [[nodiscard]] Scale scale(std::size_t direction) const;
  /// Height over width: true to shape in space.
  [[nodiscard]] double aspect() const;
  /// " at z = 0.5, t = 1", or nothing if the slice is the whole domain.
  [[nodiscard]] std::string where(bool with_time = true) const;

  /// The point at those shares of the slice's axes.
  void append_point(double across, double up, Points& points) const;
  /// Evenly spaced but for `add_places`, and in the domain.
  [[nodiscard]] const Points& grid() const { return grid_; }
  /// Puts these places, which are in order, between those of a domain that has one axis.
  void add_places(const std::vector<double>& places);
  /// The grid's widest spacing as a share of the axes.
  [[nodiscard]] double spacing() const;
  /// Whether a point lies in the slice, up to a little.
  [[nodiscard]] bool holds(const double* point) const;
  /// For a plane: which pixels of such a picture lie in the domain, by rows from the top.
  [[nodiscard]] std::vector<bool> pixels_inside(std::size_t width, std::size_t height) const;
  /// The same for `pixel_count`.
  [[nodiscard]] const std::vector<bool>& mask() const { return mask_; }

private:
  Domain domain_;
  std::vector<int> axes_;
  std::vector<double> anchor_;
  Points grid_;
  std::vector<bool> mask_;
};

/// A few slices that show a solution on this domain. None of them misses the domain.
std::vector<Slice> choose_slices(const Domain& domain);

} // namespace pwnn::report
