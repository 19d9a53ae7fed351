#pragma once

#include "oracle.hpp"
#include "support/awkward_models.hpp"

#include <string>
#include <vector>

namespace pwnn::test {

struct Case {
  std::string name;
  Ansatz ansatz;
  Blocks blocks;
  Numbers parameters;
};

/// Between them they use every feature of blocks and ansatzes, with odd sizes throughout.
std::vector<Case> engine_cases();

/// Its networks have the layers of `module_space(module_width)`.
Case module_case();
constexpr int module_width = 7;

} // namespace pwnn::test
