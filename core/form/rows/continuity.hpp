#pragma once

#include "pwnn/problem.hpp"

namespace pwnn {

struct Tie {
  Expr quantity;
  const Equation* equation = nullptr; ///< Set for its flux, if it has sources that may make that jump.
};

/// What must not jump across a surface for the equations to hold there weakly: whatever is differentiated across it,
/// and, if `with_flux`, each equation's flux through it. The surface is normal to `axis`. If that is -1, it may lie any
/// way, and its normal is in the columns.
std::vector<Tie> continuous_across(const std::vector<Equation>& equations, int dimension, int axis, bool with_flux);

} // namespace pwnn
