#pragma once

#include "pwnn/network.hpp"

/// Models with random parameters that use every feature, for the tests of engines and exports.
namespace pwnn::test {

using Numbers = std::vector<double>;

constexpr Frame line_and_time{1, true};

Numbers random_numbers(std::size_t count, Random& random, double size = 1);

Network mlp(const Vector& inputs, const std::vector<int>& widths, int outputs, Layer::Type activation);
/// Both of the paper's residual blocks, one after the other.
Network resnet(const Vector& inputs, int width, int outputs);

/// Every arithmetic and logic operation, on arguments within its domain.
Vector every_operation();

/// Three windows with periodic inputs, scaling, an exact initial value, two networks and a bounded scalar.
Model dense_model();

/// Three windows, of which the first and the last share a tree.
Model patch_model(int space, double smallest);

/// Many lie on cuts and corners. None is far outside its box, where a network's values would drown all others.
Points awkward_points(const Model& model);

/// One patch for each of two materials, which a region of a mesh tells apart.
Model mesh_model(int space);

} // namespace pwnn::test
