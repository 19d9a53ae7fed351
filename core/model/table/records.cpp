#include "model/table/records.hpp"

#include "base/text.hpp"
#include "model/table/cell.hpp"
#include "pwnn/error.hpp"

#include <algorithm>
#include <utility>

namespace pwnn::tabular {
namespace {

bool is_blank(char c) {
  return c == ' ' || c == '\t';
}

/// Spreadsheets write "#N/A" and "#DIV/0!" for values. Those start no comment.
bool starts_with_error(std::string_view line) {
  return read_cell(line.substr(0, line.find_first_of(",;|\t "))).type == Cell::Type::Missing;
}

bool is_comment(std::string_view line) {
  return (line.starts_with('#') && !starts_with_error(line)) || line.starts_with('%') || line.starts_with("//");
}

} // namespace

RecordReader::RecordReader(std::string_view text, char delimiter, std::string file)
    : text_(text), delimiter_(delimiter), file_(std::move(file)) {}

bool RecordReader::next(Record& record) {
  while (position_ < text_.size()) {
    record.line = line_;
    record.cells.clear();
    record.text = trimmed(text_.substr(position_, line_end() - position_));
    record.comment = is_comment(record.text);
    record.whole = record.text;
    if (record.comment) {
      record.text.remove_prefix(std::min(record.text.find_first_not_of("#%/ \t"), record.text.size()));
    } else {
      read_cells(record);
    }
    position_ = line_end() + 1;
    record.last_line = line_++;
    if (record.comment || std::ranges::any_of(record.cells, [](std::string_view cell) { return !cell.empty(); })) {
      return true;
    }
  }
  return false;
}

std::vector<std::string_view> split_line(std::string_view line, char delimiter, const std::string& file) {
  Record record;
  RecordReader(line, delimiter, file).read_cells(record);
  return std::move(record.cells);
}

void RecordReader::read_cells(Record& record) {
  const auto at_end = [&] { return position_ >= text_.size() || text_[position_] == '\n' || starts_remark(position_); };
  while (true) {
    position_ = after_blanks(position_);
    if (delimiter_ == ' ' && at_end()) {
      return;
    }
    record.cells.push_back(read_cell());
    if (record.cells.size() > column_limit) {
      throw InputError({file_, record.line}, "a table may have " + std::to_string(column_limit) + " columns at most");
    }
    if (at_end()) {
      return;
    }
    position_ += delimiter_ == ' ' ? 0 : 1;
  }
}

std::string_view RecordReader::read_cell() {
  const std::size_t start = position_;
  if (const std::size_t quote = closing_quote(); quote != std::string_view::npos) {
    const std::string_view cell = text_.substr(start + 1, quote - start - 1);
    line_ += static_cast<int>(std::ranges::count(cell, '\n'));
    position_ = after_blanks(quote + 1);
    return trimmed(cell);
  }
  while (!ends_cell(position_)) {
    ++position_;
  }
  return trimmed(text_.substr(start, position_ - start));
}

/// A quote that nothing closes at the end of a cell is an ordinary character.
std::size_t RecordReader::closing_quote() const {
  if (position_ >= text_.size() || text_[position_] != '"') {
    return std::string_view::npos;
  }
  std::size_t quote = text_.find('"', position_ + 1);
  while (quote != std::string_view::npos && text_.substr(quote).starts_with("\"\"")) {
    quote = text_.find('"', quote + 2);
  }
  const bool closes = quote != std::string_view::npos && (ends_cell(quote + 1) || ends_cell(after_blanks(quote + 1)));
  return closes ? quote : std::string_view::npos;
}

std::size_t RecordReader::after_blanks(std::size_t position) const {
  while (position < text_.size() && is_blank(text_[position]) && (delimiter_ != '\t' || text_[position] != '\t')) {
    ++position;
  }
  return position;
}

bool RecordReader::ends_cell(std::size_t position) const {
  if (position >= text_.size()) {
    return true;
  }
  const char c = text_[position];
  return c == '\n' || c == delimiter_ || (delimiter_ == ' ' && c == '\t') || starts_remark(position);
}

/// " # " starts a remark that runs to the end of the line.
bool RecordReader::starts_remark(std::size_t position) const {
  return text_[position] == '#' && position > 0 && is_blank(text_[position - 1]) &&
         text_.substr(position).starts_with("# ");
}

std::size_t RecordReader::line_end() const {
  return std::min(text_.find('\n', position_), text_.size());
}

std::string_view trimmed(std::string_view text) {
  constexpr std::string_view no_break_space = "\u00a0";
  while (!text.empty() && (is_blank(text.front()) || text.starts_with(no_break_space))) {
    text.remove_prefix(is_blank(text.front()) ? 1 : no_break_space.size());
  }
  while (!text.empty() && (is_blank(text.back()) || text.ends_with(no_break_space))) {
    text.remove_suffix(is_blank(text.back()) ? 1 : no_break_space.size());
  }
  return text;
}

std::string excerpt(std::string_view cell) {
  std::size_t length = std::min<std::size_t>(cell.size(), 40);
  while (length < cell.size() && continues_character(cell[length])) {
    ++length; // Finish the UTF-8 character.
  }
  std::string text(cell.substr(0, length));
  std::ranges::replace_if(
      text, [](unsigned char c) { return c < ' '; }, ' ');
  return "'" + text + (length < cell.size() ? "...'" : "'");
}

} // namespace pwnn::tabular
