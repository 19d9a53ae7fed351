#pragma once

#include "io/report/chart.hpp"
#include "io/report/slice.hpp"

namespace pwnn::report {

/// Values at points of a slice, from one method or from the reference.
struct Samples {
  std::string name;
  int colour = Series::neutral;
  const Points* points = nullptr; ///< The slice's grid, or any points in the slice.
  std::vector<double> values;
};

/// One quantity on one slice, on a scale that all its samples share.
struct Plot {
  std::string title;
  Scale scale;
  std::vector<Samples> samples = {};
  std::optional<Samples> sensors = {};
};

/// The range of `trusted` and of what lies near it, so that one method gone astray does not flatten the others.
void share_linear_scale(Plot& plot, const Samples& trusted);
/// Sizes, in whole decades from the largest down to what is small for the best method. Zeros lie at the bottom.
void share_logarithmic_scale(Plot& plot);

/// Curves in one chart for a line, or maps side by side for a plane. Nothing if there is no value to show.
std::string draw(const Plot& plot, const Slice& slice);

} // namespace pwnn::report
