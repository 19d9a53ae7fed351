#pragma once

#include "model/table/sample.hpp"
#include "model/table/summary.hpp"
#include "pwnn/table.hpp"

namespace pwnn::tabular {

/// How a text table is laid out.
struct Layout {
  char delimiter = ',';
  int header_line = 0;               ///< 0 without a header.
  int first_line = 0;                ///< Of the data.
  std::vector<std::string> headings; ///< One for each column; all empty if nothing names them.
  std::size_t required = 0;          ///< The cells that a row must have. Only remarks follow them.
  std::size_t width = 0;             ///< The cells that most rows have.
  HashLabels labels = HashLabels::None;
  SummaryFinder summaries = {};
  std::vector<std::pair<int, std::string>> doubts = {}; ///< Guesses that deserve a warning, each with its line.
};

/// Tries each of the delimiters on the top of the text. Throws InputError if the text holds no numbers.
Layout detect_layout(std::string_view text, std::string_view delimiters, const std::string& file,
                     const TableHints& hints);

} // namespace pwnn::tabular
