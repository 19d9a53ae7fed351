#pragma once

#include "oracle.hpp"

#include <string>
#include <vector>

namespace pwnn::test {

struct Case {
  std::string name;
  Ansatz ansatz;
  Blocks blocks;
  Numbers parameters;
};

Numbers random_numbers(std::size_t count, Random& random, double size = 1);

Network mlp(const Vector& inputs, const std::vector<int>& widths, int outputs, Layer::Type activation);
/// Both of the paper's residual blocks, one after the other.
Network resnet(const Vector& inputs, int width, int outputs);

/// Between them they use every feature of blocks and ansatzes, with odd sizes throughout.
std::vector<Case> engine_cases();

/// Its networks have the layers of `module_space(module_width)`.
Case module_case();
constexpr int module_width = 7;

} // namespace pwnn::test
