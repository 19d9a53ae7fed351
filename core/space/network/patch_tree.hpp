#pragma once

#include "pwnn/patches.hpp"

/// The tolerances of `PatchTree::locate`, for exports that must choose the same cells.
namespace pwnn {

/// A box is drawn around quadrature nodes, so the material may reach past it by this share of its length.
constexpr double patch_overhang = 0.1;

/// A point this near to a cut touches the leaves on both sides.
double touching_distance(const PatchTree& tree);

} // namespace pwnn
