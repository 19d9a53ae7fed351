#pragma once

#include "pwnn/recipe.hpp"

namespace pwnn::test {

/// An expression in x, y and the fields u and v.
inline Expr formula(const std::string& text) {
  return parse_in_model(text, {{"x", "y"}, {"u", "v"}}, {2}).at(0);
}

} // namespace pwnn::test
