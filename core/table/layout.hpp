#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace pwnn::tabular {

/// How a text table is laid out.
struct Layout {
  char delimiter = ',';
  int header_line = 0;               ///< 0 without a header.
  int first_line = 0;                ///< Of the data.
  std::vector<std::string> headings; ///< One for each column; all empty without a header.
  std::size_t required = 0;          ///< The cells that a row must have. Only remarks follow them.
};

/// Tries each delimiter on the top of the text. `expected` are names that tell a header from a title, as the
/// coordinates do. Throws InputError if the text holds no numbers.
Layout detect_layout(std::string_view text, const std::string& file, const std::vector<std::string>& expected);

} // namespace pwnn::tabular
