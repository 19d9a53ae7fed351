#pragma once

#include "pwnn/expr.hpp"

#include <cstddef>
#include <memory>
#include <vector>

namespace pwnn {

/// Where a value lies while a tape runs.
struct TapePlace {
  enum class Area { Constant, Input, Output, Slot };
  Area area = Area::Constant;
  std::size_t index = 0;
  double constant = 0;
};

struct TapeInstruction {
  Op op = Op::Frozen;
  std::vector<TapePlace> arguments;
  TapePlace result;
  std::shared_ptr<const ExternalFunction> function = {};
};

/// A straight-line program. No instruction's result overlaps its arguments.
struct TapeCode {
  std::vector<TapeInstruction> instructions;
  std::size_t slots = 0;
};

} // namespace pwnn
