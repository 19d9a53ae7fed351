#pragma once

#include <string_view>

namespace pwnn::tabular {

/// What a cell says, before the file's decimal mark is known.
struct Cell {
  enum class Type { Missing, Number, Infinite, Text };
  Type type = Type::Text;
  double value = 0;
  char mark = 0;          ///< The decimal mark that `value` assumes: '.', ',', or 0 if it makes no difference.
  bool ambiguous = false; ///< As in "1,234": the mark may also separate thousands.
  bool grouped = false;   ///< As in "1,234.5": the other mark surely separates thousands.
};

/// What stands for a workbook's formula that has no result. It reads as a number, so that its row stays a row.
constexpr std::string_view uncalculated_formula = "=(formula, never calculated)";

Cell read_cell(std::string_view text);

/// "#DIV/0!" and its like, which `read_cell` takes as missing.
bool is_spreadsheet_error(std::string_view text);

/// Whether a text is a slip such as "O.02" or "1O", unlike the units "1/s", "m2" and "s-1".
bool is_mistyped_number(std::string_view text);

constexpr char other_mark(char mark) {
  return mark == '.' ? ',' : '.';
}
constexpr bool is_digit(char c) {
  return c >= '0' && c <= '9';
}

} // namespace pwnn::tabular
