#pragma once

#include "pwnn/quadrature.hpp"
#include "space/cutting/section.hpp"

namespace pwnn {

/// How closely lines and their nodes lie.
struct Fineness {
  int nodes = 1; ///< Across a whole box.
  /// Integrals of polynomials of twice that degree must be right, also where walls are curved or have many facets.
  /// Otherwise the nodes need only lie densely enough for a fit.
  bool is_exact = false;
};

/// One of the parallel lines that sweep a box.
struct SweptLine {
  Position at;
  double weight = 1; ///< In a rule over the other axes.
  Interval strip;    ///< On the first of those. All lines in a strip meet the same materials and walls.
  std::vector<std::vector<Stretch>> stretches; ///< For each section.
};

/// Lines along `axis` through sections whose boxes agree in all axes that are not flat. The other axes are cut into
/// strips wherever what the lines meet changes, and each strip gets a Gauss rule. The first of them follows `axis`.
std::vector<SweptLine> sweep(std::span<const Section* const> sections, int axis, Fineness fineness);

/// The Gauss rule on a piece of a side. A short piece gets fewer nodes.
LineRule rule_on(Interval piece, double side, Fineness fineness);

} // namespace pwnn
