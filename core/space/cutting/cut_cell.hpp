#pragma once

#include "space/cutting/sweep.hpp"

#include <map>

namespace pwnn {

/// The part of a box that one network serves: one material of the domain, on one side of any thin wall.
struct CutCell {
  Bounds box; ///< Drawn tightly around it.
  Label label = 0;
  std::vector<double> material = {}; ///< The values of the switches.
  std::vector<double> side = {};     ///< As in `PatchCell`.
  bool fills_box = true;

  [[nodiscard]] bool is_on_side(const Position& x) const;
};

/// Quadrature on a cut cell. On its rim, the outward normal follows each node's coordinates.
struct CutCellRule {
  WeightedPoints volume;
  std::map<int, WeightedPoints> walls;        ///< By part of the boundary.
  std::map<Label, WeightedPoints> interfaces; ///< By the material beyond, without those on the faces of its box.
};

CutCellRule rule_in(const CutGeometry& geometry, const CutCell& cut_cell, Fineness fineness);

/// Nodes on the face that the high end of one cut cell shares with the low end of another along an axis. Their
/// coordinate on that axis is the first one's end. There are none where the two do not meet, or a wall parts them.
WeightedPoints rule_between(const CutGeometry& geometry, const CutCell& below, const CutCell& above, int axis,
                            int nodes);

} // namespace pwnn
