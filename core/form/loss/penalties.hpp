#pragma once

#include "form/loss/interfaces.hpp"
#include "form/loss/scales.hpp"
#include "pwnn/method.hpp"

#include <functional>

namespace pwnn {

/// A condition or constraint as a block of the loss. All methods share these.
struct Penalty {
  std::string weight_option; ///< Its key in [loss].
  std::vector<std::string> row_names;
  double share = 1; ///< Of that weight.
  /// A mean block. `rows` is what the whole boundary may take.
  std::function<Block(std::size_t rows, Random& random)> draw;
};

/// What the penalties need to know. All of it outlives them.
struct PenaltySetting {
  const Problem& problem;
  const Interfaces& interfaces;
  const Sampler& sampler;
  /// What a residual is divided by, given points where it holds.
  std::function<double(const Expr& residual, const Points& points)> size;
  Options loss = {};
  Coverage coverage = {};
  bool periodic = false; ///< Whether periodicity needs a penalty.
};

/// `random` places the constraints' quadrature nodes.
std::vector<Penalty> make_penalties(const PenaltySetting& setting, Random random);

} // namespace pwnn
