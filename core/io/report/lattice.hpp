#pragma once

#include "io/report/export.hpp"

namespace pwnn::report {

/// An export's grid over the domain's bounds: up to three axes, and a series of times.
struct Lattice {
  /// Throws InputError for a grid that the domain does not allow, or that is too large.
  Lattice(const Domain& domain, const ExportGrid& grid);

  std::vector<int> axes;           ///< Those of space that vary. Without any, time takes their place.
  std::vector<std::size_t> counts; ///< Of points along them.
  std::vector<double> times;       ///< Empty unless time varies beside `axes`.
  Points points;                   ///< The first axis runs fastest. Some may lie outside the domain.

  /// The same places at one of `times`.
  [[nodiscard]] Points at_time(Points places, std::size_t index) const;

private:
  int time_axis_;
};

} // namespace pwnn::report
