#pragma once

#include "pwnn/method.hpp"
#include "space/patches/patch.hpp"

namespace pwnn {

/// The sampler that stands for each patch's own quadrature nodes.
constexpr const char* gauss_sampler = "gauss";

/// Whether an option of a method names the sampler that draws its points on patches.
inline bool is_patch_sampler(const Option& option) {
  return option.type == Option::Type::Component && option.kind == Kind::Sampler && !option.is_dense_only;
}

/// Prepares a method for one patch as if that were the whole domain, and draws its blocks. `task` refers to `problem`,
/// whose domain this sets, and whose conditions stand on the patch's walls in their order.
///
/// The points that the method asks for are the patch's quadrature nodes, unless its options name another sampler. A
/// block with one group for each gets their weights, so that its mean is a true one.
std::pair<Blocks, Coverage> draw_in_patch(const Selection& method, Problem& problem, Task& task,
                                          const CutGeometry& geometry, const Patch& patch, Random random);

} // namespace pwnn
