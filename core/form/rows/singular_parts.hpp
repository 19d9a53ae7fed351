#pragma once

#include "pwnn/problem.hpp"

namespace pwnn {

/// A problem whose unknowns are each a known part plus the networks' outputs.
struct SingularParts {
  Problem problem; ///< The sources that the known parts answer have the strength 0.
  Vector known;    ///< For each field.
};

/// Answers each source on a point with a fundamental solution, where the highest derivatives of its equation are a
/// multiple of the Laplacian of one unknown, or of its square. On a line, they may be of any order.
SingularParts with_singular_parts(Problem problem);

} // namespace pwnn
