#pragma once

// What the tests need from LibTorch itself. Its headers stay in oracle.cpp: they are slow, and their CHECK is not
// doctest's.

#include "pwnn/engine.hpp"

#include <memory>
#include <vector>

namespace pwnn::test {

using Numbers = std::vector<double>;

struct Expected {
  Numbers rows;
  std::vector<Numbers> jacobian; ///< By rows.
};

/// By nested autograd and one reverse sweep for each row. It shares nothing with the engines: no jets, no plan and no
/// symbolic derivatives. It knows the operations that the cases use, and needs `layers` in every network.
Expected oracle(const Ansatz& ansatz, const Blocks& blocks, const Numbers& parameters);

/// A LibTorch module: affine, tanh, affine, with the parameters in the order of those layers.
/// It gives `surplus` more outputs than it is asked for.
std::shared_ptr<const TrialSpace> module_space(int width, int surplus = 0);

bool has_gpu();

} // namespace pwnn::test
