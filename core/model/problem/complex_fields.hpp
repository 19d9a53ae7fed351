#pragma once

#include "model/expr/quantity.hpp"

#include <algorithm>

namespace pwnn {

/// The index of NAME_re, if NAME_im follows it.
inline std::optional<int> complex_field(const std::vector<std::string>& fields, const std::string& name) {
  const std::array parts = {name + part_suffixes[0], name + part_suffixes[1]};
  const auto found = std::search(fields.begin(), fields.end(), parts.begin(), parts.end());
  return found == fields.end() ? std::nullopt : std::optional(static_cast<int>(found - fields.begin()));
}

} // namespace pwnn
