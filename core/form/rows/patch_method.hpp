#pragma once

#include "pwnn/method.hpp"
#include "space/patches/patch.hpp"

namespace pwnn {

/// Prepares a method for one patch as if that were the whole domain, and draws its blocks. `task` refers to `problem`,
/// whose domain this sets, and whose conditions stand on the patch's walls in their order.
///
/// The points that the method asks for are the patch's quadrature nodes. A block with one group for each gets their
/// weights, so that its mean is a true one.
std::pair<Blocks, Coverage> draw_in_patch(const Selection& method, Problem& problem, Task& task,
                                          const CutGeometry& geometry, const Patch& patch, Random random);

} // namespace pwnn
