#pragma once

#include "patches/site.hpp"
#include "pwnn/method.hpp"

namespace pwnn {

/// Prepares a method for one site as if that were the whole domain, and draws its blocks. `task` refers to `problem`,
/// whose domain this sets, and whose conditions stand on the site's walls in their order.
///
/// The points that the method asks for are the site's quadrature nodes. A block with one group for each gets their
/// weights, so that its mean is a true one.
std::pair<Blocks, Coverage> draw_in_site(const Selection& method, Problem& problem, Task& task, const Terrain& terrain,
                                         const Site& site, Random random);

} // namespace pwnn
