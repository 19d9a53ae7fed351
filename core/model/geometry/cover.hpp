#pragma once

#include "model/geometry/solid.hpp"

namespace pwnn {

/// A simple set that holds the shape, from which points are drawn and then tested.
struct Cover {
  CubeMap map;
  double volume = 0;
};

/// A cover that the shape fills less of is worth refining.
constexpr double fair_yield = 0.2;

Cover cover_of_boxes(const std::vector<Bounds>& boxes);

/// For thin shapes: halves boxes and drops those outside, until they fill no more than `goal` or are too many.
/// Throws InputError if none is left.
Cover refined_cover(const Solid& shape, const Bounds& extent, double goal);

[[noreturn]] void refuse_empty();

} // namespace pwnn
