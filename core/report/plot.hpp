#pragma once

#include "report/chart.hpp"
#include "report/slice.hpp"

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

/// Curves in one chart for a line, or maps side by side for a plane. Nothing if there is no value to show.
std::string draw(const Plot& plot, const Slice& slice);

} // namespace pwnn::report
