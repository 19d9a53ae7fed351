#pragma once

#include "io/report/summary.hpp"

namespace pwnn::report {

struct TextCell {
  enum class Type { Text, Number, Status };
  std::string text;
  Type type = Type::Text;
};

/// Rows may be shorter than the header.
struct TextTable {
  std::string caption;
  std::vector<std::string> header = {};
  std::vector<std::vector<TextCell>> rows = {};
};

std::string render(TextTable table, TableStyle style);

/// The status as a coloured label in HTML.
std::string status_badge(const std::string& status);

} // namespace pwnn::report
