#pragma once

#include "pwnn/network.hpp"

#include <string>
#include <vector>

namespace pwnn::libtorch {

struct ScriptSource {
  /// The method in TorchScript, from points × axes to points × (fields, then scalars), and those that it calls.
  std::string forward;
  std::vector<double> numbers; ///< What it reads as `self.numbers`: parameters and constants, to the last bit.
};

/// Throws InputError for a model that TorchScript cannot express.
ScriptSource script_source(const Model& model);

} // namespace pwnn::libtorch
