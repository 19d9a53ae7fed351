#pragma once

#include "io/report/svg.hpp"

namespace pwnn::report {

struct Series {
  enum class Mark {
    Line,       ///< With `spread` as a band. NaN leaves a gap.
    Dots,       ///< With `spread` as bars.
    JoinedDots, ///< Both.
  };
  static constexpr int neutral = -1; ///< The colour of references and measurements.

  std::string name;
  int colour = neutral;
  Mark mark = Mark::Line;
  std::vector<double> x = {};
  std::vector<double> y = {};
  std::vector<Interval> spread = {}; ///< Empty, or one for each point.
};

/// Scales that are left empty are fitted to the data.
struct Chart {
  std::string title;
  Scale across;
  Scale up;
  std::vector<Series> series = {};
};

/// An SVG document, or nothing if there is no point to show.
std::string draw(Chart chart);

} // namespace pwnn::report
