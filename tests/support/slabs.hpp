#pragma once

#include "pwnn/network.hpp"
#include "space/store/slab_log.hpp"
#include "support/trees.hpp"

#include <cmath>

namespace pwnn::test {

/// The unit box in `space` dimensions, halved until no side is longer than `side`.
inline std::shared_ptr<const PatchTree> even_tree(int space, double side, int degree, int outputs) {
  PatchTree tree;
  tree.outputs = outputs;
  grow(
      tree, std::vector<Interval>(space, {0, 1}),
      [&](const auto& box) { return std::ranges::any_of(box, [&](Interval one) { return one.length() > side; }); },
      [&](const auto& box) {
        return std::vector<PatchCell>{{box, degree, std::vector<double>(space, 1.5)}};
      });
  return std::make_shared<const PatchTree>(tree);
}

/// Slab `index` of a series with two outputs. It ends at (index + 1)²/16. Its tree changes after every third one, and
/// its degree in time is from 1 to 4.
inline Slab sample_slab(int space, int index) {
  Slab slab = {{index * index / 16.0, (index + 1) * (index + 1) / 16.0},
               even_tree(space, index / 3 % 2 == 0 ? 1 : 0.5, space == 0 ? 0 : 2 + index / 3 % 3, 2)};
  for (std::size_t i = 0; i < (2 + index % 4) * slab.tree->parameter_count(); ++i) {
    slab.coefficients.push_back(std::sin(static_cast<double>(i * i) + index));
  }
  return slab;
}

/// With the fields u and v, for a problem that ends at `end`.
inline Model marched_model(std::shared_ptr<const Slabs> slabs, int space, double end) {
  const Frame frame = {space, true};
  Names names = {{"x", "y", "z"}, {"u", "v"}, {}};
  names.axes.resize(space);
  names.axes.emplace_back("t");
  const Vector fields = {output(0), coordinate(space, frame) + 2 * output(1)};
  return {names, {{end, {.frame = frame, .fields = fields, .slabs = std::move(slabs)}, {}}}};
}

/// Eight sample slabs, which reach t = 4 of 5.
inline Model sample_marched_model(int space) {
  SlabLog log({}, space, {});
  for (int index = 0; index < 8; ++index) {
    log.append(sample_slab(space, index));
  }
  return marched_model(log.slabs(), space, 5);
}

} // namespace pwnn::test
