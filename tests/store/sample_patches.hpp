#pragma once

#include "pwnn/network.hpp"
#include "pwnn/table.hpp"

namespace pwnn::test {

/// On [0, 2] × [0, 1], with two outputs: a leaf with two materials, an empty leaf, and a leaf with a thin wall.
inline PatchTree sample_tree(const Frame& frame = {2}) {
  const Expr table = external(interpolate("k", {1, {0, 1, 2}}, {1, 3, 5}), {coordinate(0, frame)});
  return {{{0, 1, 1, 2, 0, 4}, {-1, 0, 0, 0, 0, 2}, {1, 0.5, 3, 4, 2, 2}, {-1, 0, 0, 0, 2, 2}, {-1, 0, 0, 0, 4, 0}},
          {{{{0, 0.5}, {0, 1}}, 2, {0, 1.5}, {1}, {}, 1e-3},
           {{{0.5, 1}, {0, 1}}, 3, {4, 0}, {0}, {}, 1e-5},
           {{{1, 2}, {0, 0.5}}, 0, {0, 0}, {0}, {1.25, -1, 1}, 1e-4},
           {{{1, 2}, {0, 0.5}}, 1, {0, 9}, {0}, {-1.25, 1, -1}, 0}},
          {table < 2},
          2};
}

/// Four windows: two share a tree, the third has a copy of it, and the last another. Parameter i of window w is w +
/// i/8.
inline Model sample_patch_model() {
  const Frame frame{2, true};
  PatchTree finer = sample_tree(frame);
  finer.cells[2].degree = 1;
  const auto shared = std::make_shared<const PatchTree>(sample_tree(frame));
  Model model{{{"x", "y", "t"}, {"u", "v"}, {"κ"}}};
  for (const auto& tree :
       {shared, shared, std::make_shared<const PatchTree>(*shared), std::make_shared<const PatchTree>(finer)}) {
    const Ansatz ansatz{frame, {}, 1, {coordinate(1, frame) * output(0), output(1, {0})}, {exp(weight(0))}, tree};
    const auto window = static_cast<double>(model.windows.size());
    model.windows.push_back({window + 0.5, ansatz, {}});
    for (std::size_t i = 0; i < ansatz.parameter_count(); ++i) {
      model.windows.back().parameters.push_back(window + static_cast<double>(i) / 8);
    }
  }
  return model;
}

} // namespace pwnn::test
