#pragma once

#include "pwnn/network.hpp"
#include "pwnn/table.hpp"

namespace pwnn::test {

/// Two windows with every kind of layer, option and leaf, a table, and a network that is a module.
/// Parameter i of window w is w + i/8.
inline Model sample_model() {
  using Type = Layer::Type;
  const Frame frame{1, true};
  const Expr x = coordinate(0, frame);
  const Expr table = external(interpolate("k", {1, {0, 1, 2}}, {1, 3, 5}), {x});
  Options options;
  options.set("fresh", true).set("frequency", 0.1).set("activation", "sine").set("widths", std::vector{3.0, 3.0});
  options.set("tags", std::vector<std::string>{"a\nb", "ρ"});
  const std::vector<Layer> layers = {{Type::Affine, 0, 3},
                                     {Type::Sine, 1, 3, 0, 0.1, -2},
                                     {Type::Tanh, 2, 3},
                                     {Type::Sum, 3, 3, 1},
                                     {Type::Affine, 4, 1}};
  const Ansatz ansatz{frame,
                      {{{2 * x - 1, coordinate(1)}, 1, layers, 13, {"mlp", options}}, {{table}, 2, {}, 4, {"gated"}}},
                      1,
                      {table * output(0) + dx(table), where(x < 0.5, output(1), output(2, {0}))},
                      {exp(weight(0))}};
  Model model{{{"x", "t"}, {"u", "v"}, {"κ"}}};
  for (const double window : {0, 1}) {
    model.windows.push_back({window + 0.5, ansatz, {}});
    for (int i = 0; i < 18; ++i) {
      model.windows.back().parameters.push_back(window + i / 8.0);
    }
  }
  return model;
}

} // namespace pwnn::test
