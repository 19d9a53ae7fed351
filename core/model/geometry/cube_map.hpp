#pragma once

#include "model/geometry/surface_element.hpp"

#include <functional>

namespace pwnn {

/// Carries the unit cube to a set, uniformly by measure. A sampler's low discrepancy carries over.
struct CubeMap {
  int freedom = 0;  ///< The cube's dimension.
  double yield = 1; ///< About the share of points that are kept.
  /// Writes the point, and on a boundary the normal. False if the point is to be dropped. May overwrite `u`.
  std::function<bool(double* u, double* x, double* normal)> place;
};

CubeMap box_map(const Bounds& box);

/// Picks one of several pieces in proportion to their measures.
class Chooser {
public:
  void add(double measure) { ends_.push_back(total() + measure); }
  [[nodiscard]] double total() const { return ends_.empty() ? 0 : ends_.back(); }
  /// Also stretches `u`, so that it is uniform again and can place a point in the piece.
  std::size_t choose(double& u) const;

private:
  std::vector<double> ends_;
};

/// The layout of drawn points: space, then further axes that fill their ranges, then the normal if asked for.
struct DrawLayout {
  int space = 0;
  Bounds further = {};
  bool normal = false;
};

using CubeSource = std::function<Points(std::size_t count, int dimension)>;

/// Exactly `count` points, or nothing if the map drops all that it is given.
std::optional<Points> draw_points(const CubeMap& map, const DrawLayout& layout, std::size_t count,
                                  const CubeSource& source, Random& random);

} // namespace pwnn
