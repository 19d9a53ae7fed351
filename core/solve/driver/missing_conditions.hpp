#pragma once

#include "pwnn/network.hpp"
#include "pwnn/problem.hpp"

namespace pwnn {

/// A sentence on a part of the boundary that has fewer conditions than the equations need there. Else nothing.
///
/// With its coefficients frozen at a point of the boundary, the equation has waves that are short in time and along the
/// wall. Each that fades into the domain takes one condition. So an outflow of a first-order equation takes none, nor
/// does an end at which the coefficients vanish. Without a `solution`, only linear equations are judged.
std::string find_missing_conditions(const Problem& problem, const Model* solution = nullptr);

} // namespace pwnn
