#include "report/raster.hpp"

#include <algorithm>
#include <cmath>

namespace pwnn::report {

Raster::Raster(const Slice& slice, double pixels_across)
    : width(std::lround(pixels_across)), height(std::lround(pixels_across * slice.aspect())),
      inside(width * height, true), slice_(slice) {
  const Domain& domain = slice.domain();
  const double pixel_length = slice.scale(0).range.length() / static_cast<double>(width);
  Points point{domain.frame().axes()};
  for (std::size_t pixel = 0; !domain.is_box() && pixel < inside.size();) {
    point.values.clear();
    append_centre(pixel, point);
    // No boundary lies within the clearance, so most pixels need no look at the shape.
    const double clearance = domain.clearance(point[0]);
    const auto rest_of_row = static_cast<double>(width - pixel % width);
    const auto alike = static_cast<std::size_t>(std::min(1 + std::abs(clearance) / pixel_length, rest_of_row));
    const bool is_inside = alike > 1 ? clearance > 0 : domain.contains(point[0]);
    std::fill_n(inside.begin() + static_cast<long>(pixel), alike, is_inside);
    pixel += alike;
  }
}

std::pair<double, double> Raster::centre(std::size_t pixel) const {
  const auto middle = [](std::size_t index, std::size_t count) {
    return (static_cast<double>(index) + 0.5) / static_cast<double>(count);
  };
  return {middle(pixel % width, width), middle(pixel / width, height)};
}

void Raster::append_centre(std::size_t pixel, Points& points) const {
  const auto [across, down] = centre(pixel);
  slice_.append_point(across, 1 - down, points);
}

} // namespace pwnn::report
