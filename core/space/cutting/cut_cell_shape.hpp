#pragma once

#include "space/cutting/cut_cell.hpp"

namespace pwnn {

/// A cut cell as a domain of its own, for a method to draw from. Its parts are those of `rule.walls`, in their order.
/// Its quadratures are the cut cell's exact rules. `geometry` outlives it.
Domain cut_cell_domain(const CutGeometry& geometry, const CutCell& cut_cell, const CutCellRule& rule);

} // namespace pwnn
