#pragma once

#include "pwnn/expr.hpp"

#include <cstddef>
#include <vector>

namespace pwnn::libtorch {

/// The ATen operator behind an operation. The engine calls it, and the TorchScript export writes its name.
struct Operator {
  const char* name = "";
  const char* overload = "";
  bool gives_boolean = false;
};

/// For arithmetic, logic and `Op::Frozen`. The condition of `Op::Where` must be turned into a boolean first.
Operator aten_operator(Op op);

/// Expressions as a straight-line program.
struct Steps {
  struct Step {
    Expr value;
    std::vector<std::size_t> arguments; ///< Earlier steps.
  };
  std::vector<Step> steps;
  std::vector<std::size_t> results; ///< The step of each root.
};

/// The roots hold no `Op::Partial`.
Steps to_steps(const Vector& roots);

} // namespace pwnn::libtorch
