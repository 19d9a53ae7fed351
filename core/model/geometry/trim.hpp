#pragma once

#include "model/geometry/formula.hpp"

namespace pwnn {

/// What remains of the leaves' faces on the boundary of the formula's set, with outward normals.
/// Edges, and boxes among boxes, are cut exactly. What other surface elements lose is estimated.
std::vector<Face> trim_faces(const std::shared_ptr<const Formula>& formula, double tolerance);

} // namespace pwnn
