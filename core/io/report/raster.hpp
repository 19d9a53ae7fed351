#pragma once

#include "io/report/slice.hpp"

namespace pwnn::report {

/// A plane as square pixels, by rows from the top.
struct Raster {
  Raster(const Slice& slice, double pixels_across);

  /// The middle of a pixel, across and down, in shares of the sides.
  [[nodiscard]] std::pair<double, double> centre(std::size_t pixel) const;
  /// The domain's point there.
  void append_centre(std::size_t pixel, Points& points) const;

  std::size_t width;
  std::size_t height;
  std::vector<bool> inside; ///< Whether each pixel's middle lies in the domain.

private:
  const Slice& slice_;
};

} // namespace pwnn::report
