#pragma once

#include "base/wording.hpp"
#include "pwnn/table.hpp"
#include "support/refusal.hpp"
#include "support/text.hpp"

#include <doctest/doctest.h>

namespace pwnn::test {

using Values = std::vector<double>;

inline Values column_of(const std::string& text, const std::string& name, const TableHints& hints = {}) {
  const Table table = parse_table(text, "data.csv", hints);
  return table.columns.at(table.find(name).value_or(table.columns.size()));
}

/// The message for reading `x` and `u` from the text.
inline std::string complaint(const std::string& text, const TableHints& hints = {}) {
  return refusal([&] {
    const Table table = parse_table(text, "data.csv", hints);
    (void)table.points({"x"});
    (void)table.find("u");
  });
}

inline std::string npy(const std::string& header, const std::string& data) {
  return std::string("\x93NUMPY\1\0", 8) + static_cast<char>(header.size()) + '\0' + header + data;
}

inline std::string bytes_of(const Values& values) {
  return {reinterpret_cast<const char*>(values.data()), values.size() * sizeof(double)};
}

inline std::string warnings_of(const std::string& text, const TableHints& hints = {}) {
  return joined(parse_table(text, "data.csv", hints).warnings, "\n");
}

} // namespace pwnn::test
