#pragma once

#include "model/geometry/mesh_materials.hpp"

namespace pwnn {

/// 1 in the material's cells, and off the mesh where one of them is the nearest cell and within `reach`. Else 0.
Expr region_indicator(const std::shared_ptr<const Cells>& cells, const Material& material, double reach);

} // namespace pwnn
