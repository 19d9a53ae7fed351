#pragma once

#include <charconv>
#include <optional>
#include <string_view>

namespace pwnn {

/// The number that the whole text spells, as `exact_text` or `std::to_string` writes it.
template <class Number> std::optional<Number> exact_number(std::string_view text) {
  Number value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  return error == std::errc() && end == text.data() + text.size() ? std::optional(value) : std::nullopt;
}

} // namespace pwnn
