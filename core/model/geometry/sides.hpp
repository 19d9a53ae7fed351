#pragma once

#include "model/geometry/cells.hpp"

namespace pwnn {

struct Side {
  Simplex nodes;
  std::uint32_t cell;
  int vertex; ///< Of the cell, opposite this side.
};

/// The sides that no other cell shares, ordered by their nodes. Throws InputError if cells overlap at a shared side.
std::vector<Side> outer_sides(const Cells& cells);

/// Throws InputError if a cell on the boundary overlaps another, which it does wherever two bodies do.
void check_no_overlap(const Cells& cells, const std::vector<Side>& outer);

/// A warning if the boundary runs between two cells. Else empty.
std::string find_contact(const Cells& cells, const std::vector<Side>& outer);

} // namespace pwnn
