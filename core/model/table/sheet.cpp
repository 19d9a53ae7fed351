#include "model/table/sheet.hpp"

#include "base/limits.hpp"
#include "base/number.hpp"
#include "model/table/cell.hpp"
#include "model/table/moment.hpp"
#include "model/table/records.hpp"
#include "pwnn/error.hpp"

#include <algorithm>
#include <cmath>

namespace pwnn::tabular {
namespace {

constexpr std::size_t most_rows = 1'048'576; ///< The format's own limit.
/// The days since 1970 from which workbooks count.
constexpr double epoch_1900 = -25'569;
constexpr double epoch_1904 = -24'107;

/// 0 for "A7", 27 for "AB7".
std::size_t column_of(std::string_view reference) {
  std::size_t column = 0;
  for (const char letter : reference.substr(0, 4)) {
    column = letter >= 'A' && letter <= 'Z' ? 26 * column + (letter - 'A' + 1) : column;
  }
  return column - 1;
}

/// So that the reader of text finds one cell in it.
std::string escaped(std::string text, bool starts_row) {
  std::ranges::replace_if(
      text, [](char c) { return c == '\t' || c == '\n' || c == '\r'; }, ' ');
  if (text.find('"') == std::string::npos && text.find('#', starts_row ? 1 : 0) == std::string::npos) {
    return text;
  }
  std::erase(text, '"');
  return '"' + text + '"';
}

class SheetReader {
public:
  SheetReader(const SheetContext& context, const std::string& file) : context_(context), file_(file) {}

  void open(const XmlTag& tag) {
    if (tag.name == "row") {
      const std::size_t row = exact_number<std::size_t>(tag.attribute("r")).value_or(rows_.size() + 1);
      if (row <= rows_.size() || row > most_rows) {
        refuse("its rows are out of order, or more than " + std::to_string(most_rows));
      }
      rows_.resize(row);
      next_column_ = 0;
    } else if (tag.name == "c") {
      column_ = tag.attribute("r").empty() ? next_column_ : column_of(tag.attribute("r"));
      if (rows_.empty() || column_ < next_column_ || column_ == std::string::npos) {
        refuse("its cells are out of order");
      }
      next_column_ = column_ + 1;
      type_ = tag.attribute("t");
      style_ = exact_number<std::size_t>(tag.attribute("s")).value_or(0);
      value_.clear();
      has_formula_ = false;
    }
    has_formula_ = has_formula_ || tag.name == "f";
    is_phonetic_ = is_phonetic_ || tag.name == "rPh";
  }

  void close(std::string_view name, const std::string& text) {
    if (name == "v" || (name == "t" && !is_phonetic_)) {
      value_ += text;
    } else if (name == "c") {
      add(cell_text());
    }
    is_phonetic_ = is_phonetic_ && name != "rPh";
  }

  /// Without the empty columns on the left, and with all rows equally wide.
  [[nodiscard]] std::string text() const {
    std::string all;
    for (const SheetRow& row : rows_) {
      if (!row.text.empty()) {
        all.append(row.first - first_column_, '\t').append(row.text).append(last_column_ - row.last, '\t');
      }
      all += '\n';
    }
    return all;
  }

private:
  struct SheetRow {
    std::string text; ///< From its first filled cell to its last.
    std::size_t first = 0;
    std::size_t last = 0;
  };

  [[noreturn]] void refuse(const std::string& cause) const {
    throw InputError({file_, static_cast<int>(rows_.size())}, "this sheet cannot be read: " + cause);
  }

  [[nodiscard]] std::string cell_text() const {
    if (type_ == "s") {
      const auto index = exact_number<std::size_t>(value_);
      if (!index || *index >= context_.strings.size()) {
        refuse("a cell names a text that the workbook lacks");
      }
      return context_.strings[*index];
    }
    if (value_.empty()) {
      return has_formula_ && type_ != "str" ? "=(formula, never calculated)" : "";
    }
    if (type_ == "b") {
      return value_ == "0" ? "FALSE" : "TRUE";
    }
    const std::optional<double> number = type_.empty() || type_ == "n" ? exact_number<double>(value_) : std::nullopt;
    return number ? number_text(*number) : value_;
  }

  [[nodiscard]] std::string number_text(double number) const {
    const NumberStyle style = style_ < context_.styles.size() ? context_.styles[style_] : NumberStyle::Plain;
    if (style == NumberStyle::Plain || !(number >= 0)) {
      return read_cell(value_).ambiguous ? value_ + "e0" : value_; // Its point never separates thousands.
    }
    // Fifteen digits of a date resolve ten microseconds, and spreadsheets keep to milliseconds.
    const auto seconds = [](double days) { return std::round(days * seconds_per_day * 1000) / 1000; };
    if (style == NumberStyle::Duration || (style == NumberStyle::Clock && number < 366)) {
      return moment_text(std::nullopt, seconds(number));
    }
    const double day = std::floor(number);
    const std::string text =
        moment_text(day + (context_.counts_from_1904 ? epoch_1904 : epoch_1900), seconds(number - day));
    return number == day ? text.substr(0, text.find(' ')) : text;
  }

  void add(const std::string& cell) {
    if (cell.empty()) {
      return;
    }
    SheetRow& row = rows_.back();
    const bool starts_row = row.text.empty();
    if (!starts_row && column_ <= row.last) {
      refuse("its cells are out of order");
    }
    row.first = starts_row ? column_ : row.first;
    first_column_ = std::min(first_column_, column_);
    last_column_ = std::max(last_column_, column_);
    if (last_column_ - first_column_ >= column_limit) {
      refuse("a table may have " + std::to_string(column_limit) + " columns at most");
    }
    row.text.append(starts_row ? 0 : column_ - row.last, '\t').append(escaped(cell, starts_row));
    row.last = column_;
    filled_rows_ += starts_row ? 1 : 0;
    bytes_ += cell.size();
    // Every cell will be a double, even an empty one.
    if (bytes_ + sizeof(double) * filled_rows_ * (last_column_ - first_column_ + 1) > limits::workbook_bytes) {
      refuse_large_workbook(file_);
    }
  }

  const SheetContext& context_;
  const std::string& file_;
  std::vector<SheetRow> rows_;
  std::size_t first_column_ = std::string::npos;
  std::size_t last_column_ = 0;
  std::size_t filled_rows_ = 0;
  std::size_t bytes_ = 0;
  std::size_t next_column_ = 0;
  // Of the cell that is open:
  std::size_t column_ = 0;
  std::size_t style_ = 0;
  std::string type_;
  std::string value_;
  bool has_formula_ = false;
  bool is_phonetic_ = false;
};

} // namespace

std::string sheet_text(XmlPackage& package, const std::string& part, const SheetContext& context,
                       const std::string& file) {
  SheetReader reader(context, file);
  package.read(part, {[&](const XmlTag& tag) { reader.open(tag); },
                      [&](std::string_view name, const std::string& text) { reader.close(name, text); }});
  return reader.text();
}

} // namespace pwnn::tabular
