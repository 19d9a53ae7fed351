#pragma once

#include "space/patches/patch_space.hpp"

/// Measurements alone never fix a function. Of those that fit them, patches take the one that bends least.
namespace pwnn {

/// The second derivatives of each inferred field along its own axes, without units.
Vector curvatures(const Problem& problem);

/// Blocks whose squares add up to weight² times the mean square of the curvatures. None without inferred fields.
void add_smoothness(const Problem& problem, const PatchSpace& space, double weight, Blocks& blocks);

/// With equations that keep each inferred field constant along the axes that it does not depend on.
Problem with_constant_axes(Problem problem);

} // namespace pwnn
