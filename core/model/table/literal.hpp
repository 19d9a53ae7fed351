#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace pwnn::tabular {

/// A Python literal, as the header of a NumPy file is.
struct Literal {
  bool is_sequence = false; ///< A tuple, a list, or a dictionary with its keys and values in turn.
  std::string text = {};    ///< A string's content, or a number or a word as it is spelled.
  std::vector<Literal> items = {};

  /// Of a dictionary. Null if it has no such key.
  [[nodiscard]] const Literal* find(std::string_view key) const;
};

/// From UTF-8. Nothing if the text does not start with a literal.
std::optional<Literal> parse_literal(std::string_view text);

/// Appends a character to UTF-8 text.
void append_character(std::string& text, char32_t code);

} // namespace pwnn::tabular
