#include "io/report/raster.hpp"

#include <cmath>

namespace pwnn::report {

Raster::Raster(const Slice& slice, double pixels_across)
    : width(std::lround(pixels_across)), height(std::lround(pixels_across * slice.aspect())),
      inside(slice.pixels_inside(width, height)), slice_(slice) {}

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
