#pragma once

#include <complex>
#include <functional>
#include <vector>

namespace pwnn::report {

/// A place or a direction in a picture, in pixels: x + iy.
using Spot = std::complex<double>;
/// In the direction of the flow. A closed one ends where it starts.
using Streamline = std::vector<Spot>;

/// A flow in a picture that reaches from 0 to `size`.
struct PlaneFlow {
  Spot size;
  std::function<Spot(Spot place)> velocity; ///< Zero where no line should run.
  /// At most the distance to the nearest wall, and negative outside.
  std::function<double(Spot place)> clearance;
};

/// Lines about `spacing` apart, with points up to a pixel apart. Each new line starts beside an earlier one, and ends
/// at a wall, where the flow stalls, or within half the spacing of a line.
std::vector<Streamline> even_streamlines(const PlaneFlow& flow, double spacing);

} // namespace pwnn::report
