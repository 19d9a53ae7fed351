#pragma once

#include "pwnn/error.hpp"

#include <string>
#include <string_view>
#include <vector>

namespace pwnn {

/// A TOML value that knows where it was written. Tables keep the order of the file.
struct Entry {
  enum class Type { Table, List, Text, Number, Boolean };

  Type type = Type::Table;
  std::string key = {}; ///< In a list: the list's key.
  std::string text = {};
  double number = 0; ///< 1 or 0 for a boolean.
  std::vector<Entry> children = {};
  Location key_where = {};
  Location where = {}; ///< Of the value. For a text, of its first character.

  [[nodiscard]] bool is_table() const { return type == Type::Table; }
  [[nodiscard]] bool is_list() const { return type == Type::List; }
  [[nodiscard]] bool is_text() const { return type == Type::Text; }

  /// Null unless this is a table with that key.
  [[nodiscard]] const Entry* find(const std::string& name) const;
  /// Adds `child` to a table, in place of any with its key.
  Entry& put(Entry child);
  void erase(const std::string& name);

  /// These throw InputError for a value of another type.
  [[nodiscard]] const std::string& as_text() const;
  [[nodiscard]] bool as_boolean() const;
  [[nodiscard]] const std::vector<Entry>& as_table() const;
  /// A single value counts as a list of one.
  [[nodiscard]] std::vector<Entry> as_list() const;
  /// Says what was `expected` here and what was found.
  [[noreturn]] void refuse_type(const std::string& expected) const;
};

/// The entries below a table that are not tables, under dotted keys: `a.b = 1` gives the key "a.b".
std::vector<Entry> flattened(const Entry& table);

/// Reads TOML from UTF-8, also with pasted minus signs and curly quotes. Throws InputError.
Entry parse_toml(std::string_view text, const std::string& file);

/// A whole document. Numbers read back to the same bits.
std::string write_toml(const Entry& root);
/// One value on one line.
std::string write_value(const Entry& entry);

} // namespace pwnn
