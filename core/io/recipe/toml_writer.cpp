#include "base/wording.hpp"
#include "io/recipe/entry.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

namespace pwnn {
namespace {

std::string write_text(const std::string& text) {
  std::string result = "\"";
  for (const char c : text) {
    const auto code = static_cast<unsigned char>(c);
    if (code < 0x20U || code == 0x7FU) {
      constexpr std::string_view hex = "0123456789ABCDEF";
      result += {'\\', 'u', '0', '0', hex[code >> 4U], hex[code & 15U]};
    } else {
      result += c == '"' || c == '\\' ? std::string{'\\', c} : std::string{c};
    }
  }
  return result + "\"";
}

std::string write_key(const std::string& key) {
  const bool is_bare = !key.empty() && std::all_of(key.begin(), key.end(), [](char c) {
    return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9') || c == '_' || c == '-';
  });
  return is_bare ? key : write_text(key);
}

std::string write_number(double value) {
  if (value == 0 && std::signbit(value)) {
    return "-0.0";
  }
  // Above 1e15 the digits alone could overflow TOML's integers.
  const bool is_whole = value == std::floor(value) && std::abs(value) < 1e15;
  const auto large = std::abs(value) >= 1e15 ? std::chars_format::scientific : std::chars_format::general;
  std::array<char, 40> digits{};
  const auto result = std::to_chars(digits.begin(), digits.end(), value, is_whole ? std::chars_format::fixed : large);
  return {digits.begin(), result.ptr};
}

bool is_list_of_tables(const Entry& entry) {
  return entry.is_list() && !entry.children.empty() &&
         std::all_of(entry.children.begin(), entry.children.end(), [](const Entry& child) { return child.is_table(); });
}

std::string write_pair(const Entry& entry) {
  return write_key(entry.key) + " = " + write_value(entry);
}

std::string write_section(const std::string& heading, const Entry& table) {
  std::string text = "\n" + heading + "\n";
  for (const Entry& child : table.children) {
    text += write_pair(child) + "\n";
  }
  return text;
}

} // namespace

std::string write_value(const Entry& entry) {
  if (entry.is_table() || entry.is_list()) {
    std::vector<std::string> items;
    items.reserve(entry.children.size());
    for (const Entry& child : entry.children) {
      items.push_back(entry.is_table() ? write_pair(child) : write_value(child));
    }
    return entry.is_table() ? "{ " + joined(items) + " }" : "[" + joined(items) + "]";
  }
  if (entry.type == Entry::Type::Boolean) {
    return entry.number != 0 ? "true" : "false";
  }
  return entry.is_text() ? write_text(entry.text) : write_number(entry.number);
}

std::string write_toml(const Entry& root) {
  std::string top;
  std::string sections;
  for (const Entry& entry : root.children) {
    if (entry.key == "method" && entry.is_table()) {
      for (const Entry& method : entry.children) {
        sections += write_section("[method." + write_key(method.key) + "]", method);
      }
    } else if (entry.is_table()) {
      sections += write_section("[" + write_key(entry.key) + "]", entry);
    } else if (is_list_of_tables(entry)) {
      for (const Entry& table : entry.children) {
        sections += write_section("[[" + write_key(entry.key) + "]]", table);
      }
    } else {
      top += write_pair(entry) + "\n";
    }
  }
  return top + sections;
}

} // namespace pwnn
