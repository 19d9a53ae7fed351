#pragma once

#include "model/table/cell.hpp"
#include "model/table/records.hpp"

#include <algorithm>

namespace pwnn::tabular {

/// Which lines that start with '#' are rows with such a label, and no comments.
enum class HashLabels { None, Numbered, All };

/// Turns a comment into a row if it has such a label, `width` cells and a number.
void adopt_labelled_row(Record& record, HashLabels labels, std::size_t width, char delimiter, const std::string& file);

struct Row : Record {
  std::vector<Cell::Type> types;

  [[nodiscard]] std::size_t count(Cell::Type type) const { return std::ranges::count(types, type); }
  [[nodiscard]] bool has_number() const { return count(Cell::Type::Number) > 0; }
};

/// The top of a text as one delimiter splits it, and what its columns hold.
struct Sample {
  /// Nothing down to `header_line` counts as data.
  Sample(std::string_view text, char delimiter, const std::string& file, int header_line);

  [[nodiscard]] bool is_numeric(std::size_t column) const { return column < balance.size() && balance[column] > 0; }
  /// Titles hold numbers too, but not in most of the numeric columns and without text in any.
  [[nodiscard]] bool is_typical(const Row& row) const;
  /// In the cells that are numbers, apart from one line's.
  [[nodiscard]] long digits_without(int line) const;

  std::vector<Row> rows;
  std::vector<int> balance; ///< For each column: positive if it holds mostly numbers, negative if text.
  std::size_t width = 0;    ///< The commonest number of cells in a row with numbers. 0 if there is none.
  std::size_t filled = 0;   ///< The same without the columns at the end that are always empty.
  std::size_t usual = 0;    ///< The median of the same in each row, which a note beside the table does not widen.
  HashLabels labels = HashLabels::None;
};

} // namespace pwnn::tabular
