#include "model/table/literal.hpp"

#include <algorithm>
#include <charconv>
#include <cstdint>

namespace pwnn::tabular {
namespace {

constexpr int deepest_literal = 16;

/// After the backslash.
bool take_escape(std::string_view& text, std::string& content) {
  const char kind = text.front();
  text.remove_prefix(1);
  const std::size_t digits = kind == 'x' ? 2 : kind == 'u' ? 4 : kind == 'U' ? 8 : 0;
  if (digits == 0) {
    content += kind == 'n' || kind == 't' || kind == 'r' ? ' ' : kind;
    return true;
  }
  std::uint32_t code = 0;
  if (text.size() < digits ||
      std::from_chars(text.data(), text.data() + digits, code, 16).ptr != text.data() + digits) {
    return false;
  }
  text.remove_prefix(digits);
  append_character(content, code);
  return true;
}

std::optional<Literal> take_string(std::string_view& text) {
  const char quote = text.front();
  text.remove_prefix(1);
  Literal string;
  while (!text.empty()) {
    const char c = text.front();
    text.remove_prefix(1);
    if (c == quote) {
      return string;
    }
    if (c != '\\') {
      string.text += c;
    } else if (text.empty() || !take_escape(text, string.text)) {
      break;
    }
  }
  return std::nullopt;
}

void skip_separators(std::string_view& text) {
  text.remove_prefix(std::min(text.find_first_not_of(" ,:\n"), text.size()));
}

std::optional<Literal> take_literal(std::string_view& text, int depth) {
  text.remove_prefix(text.starts_with("u'") ? 1 : 0); // Python 2 marks Unicode so.
  if (text.empty() || depth > deepest_literal) {
    return std::nullopt;
  }
  if (text.front() == '\'' || text.front() == '"') {
    return take_string(text);
  }
  const std::size_t bracket = std::string_view("([{").find(text.front());
  if (bracket == std::string_view::npos) {
    const std::string_view word = text.substr(0, text.find_first_of(" ,:)]}"));
    text.remove_prefix(word.size());
    return word.empty() ? std::nullopt : std::optional(Literal{false, std::string(word)});
  }
  Literal sequence{true};
  text.remove_prefix(1);
  for (skip_separators(text); !text.starts_with(")]}"[bracket]); skip_separators(text)) {
    std::optional<Literal> item = take_literal(text, depth + 1);
    if (!item) {
      return std::nullopt;
    }
    sequence.items.push_back(std::move(*item));
  }
  text.remove_prefix(1);
  return sequence;
}

} // namespace

const Literal* Literal::find(std::string_view key) const {
  for (std::size_t k = 0; k + 1 < items.size(); k += 2) {
    if (items[k].text == key) {
      return &items[k + 1];
    }
  }
  return nullptr;
}

std::optional<Literal> parse_literal(std::string_view text) {
  return take_literal(text, 0);
}

void append_character(std::string& text, char32_t code) {
  const unsigned following = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  const unsigned lead = following == 0 ? 0 : 0xFF80U >> following;
  text += static_cast<char>(lead | code >> (6 * following));
  for (unsigned k = following; k-- > 0;) {
    text += static_cast<char>(0x80U | (code >> (6 * k) & 0x3FU));
  }
}

} // namespace pwnn::tabular
