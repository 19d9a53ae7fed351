#pragma once

#include "model/expr/parser.hpp"

namespace pwnn::test {

inline constexpr Frame plane{2, true};

inline Names sample_names() {
  return {{"x", "y", "t"}, {"u", "v"}, {"k"}};
}

/// Fields u and v, the vector U of both, and an inferred scalar k.
inline Scope sample_scope(const Frame& frame = plane) {
  const auto resolve = [](const std::string& name) -> std::optional<Quantity> {
    if (name == "u" || name == "v") {
      return field(name == "u" ? 0 : 1);
    }
    if (name == "U") {
      return Vector{field(0), field(1)};
    }
    return name == "k" ? std::optional(scalar(0)) : std::nullopt;
  };
  return {frame, resolve, {}, {"u", "v", "U", "k"}};
}

} // namespace pwnn::test
