#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace pwnn::tabular {

constexpr std::size_t column_limit = 10'000;

/// One row of a text table. The views point into the text.
struct Record {
  int line = 0;
  int last_line = 0; ///< A cell in quotes may span several.
  bool comment = false;
  std::string_view whole;              ///< The first line.
  std::string_view text;               ///< Of a comment: what follows its marker.
  std::vector<std::string_view> cells; ///< Trimmed and without their quotes. None for a comment.
};

/// Splits text into records and skips the blank ones. The delimiter ' ' stands for any run of blanks.
class RecordReader {
public:
  RecordReader(std::string_view text, char delimiter, std::string file);

  /// False at the end of the text.
  bool next(Record& record);
  [[nodiscard]] int lines_read() const { return line_ - 1; }

private:
  friend std::vector<std::string_view> split_line(std::string_view line, char delimiter, const std::string& file);

  void read_cells(Record& record);
  std::string_view read_cell();
  [[nodiscard]] std::size_t closing_quote() const;
  [[nodiscard]] std::size_t after_blanks(std::size_t position) const;
  [[nodiscard]] bool ends_cell(std::size_t position) const;
  [[nodiscard]] bool starts_remark(std::size_t position) const;
  [[nodiscard]] std::size_t line_end() const;

  std::string_view text_;
  char delimiter_;
  std::string file_;
  std::size_t position_ = 0;
  int line_ = 1;
};

/// The cells of one line, even if it starts as a comment does.
std::vector<std::string_view> split_line(std::string_view line, char delimiter, const std::string& file);

/// The number of cells without the empty ones at the end.
template <class Cells> std::size_t filled_width(const Cells& cells) {
  std::size_t width = cells.size();
  while (width > 0 && cells[width - 1].empty()) {
    --width;
  }
  return width;
}

/// Without the blanks and no-break spaces around it.
std::string_view trimmed(std::string_view text);

/// In quotes and cut short, for a message.
std::string excerpt(std::string_view cell);

} // namespace pwnn::tabular
