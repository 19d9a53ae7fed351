#pragma once

#include "pwnn/expr.hpp"

namespace pwnn {

/// `e` where that axis has this value.
inline Expr restricted(const Expr& e, int axis, double value) {
  return substitute(e, [&](const Expr& leaf) {
    return leaf.op() == Op::Coordinate && leaf.index() == axis ? std::optional<Expr>(value) : std::nullopt;
  });
}

} // namespace pwnn
