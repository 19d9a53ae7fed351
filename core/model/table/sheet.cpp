#include "model/table/sheet.hpp"

#include "base/limits.hpp"
#include "base/number.hpp"
#include "model/table/cell.hpp"
#include "model/table/moment.hpp"
#include "model/table/records.hpp"
#include "pwnn/error.hpp"

#include <algorithm>
#include <cmath>
#include <set>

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

/// Rows count from 1, and columns from 0.
struct CellRange {
  std::size_t top = 0;
  std::size_t left = 0;
  std::size_t bottom = 0;
  std::size_t right = 0;

  [[nodiscard]] bool holds(std::size_t row, std::size_t column) const {
    return row >= top && row <= bottom && column >= left && column <= right;
  }
};

/// From "A2:B4" or "A2".
CellRange range_of(std::string_view reference) {
  const auto row_of = [](std::string_view cell) {
    return exact_number<std::size_t>(cell.substr(cell.find_last_not_of("0123456789") + 1)).value_or(0);
  };
  const std::string_view first = reference.substr(0, reference.find(':'));
  const std::string_view last = reference.substr(reference.find(':') + 1);
  return {row_of(first), column_of(first), row_of(last), column_of(last)};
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
  SheetReader(const SheetContext& context, const std::string& file)
      : context_(context), file_(file), awaits_calculation_(context.awaits_calculation) {}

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
    } else if (tag.name == "f" && tag.attribute("t") == "array") {
      array_formula_ = range_of(tag.attribute("ref"));
    } else if (tag.name == "mergeCell") {
      merged_.push_back(range_of(tag.attribute("ref")));
    } else if (tag.name == "sheetCalcPr") {
      awaits_calculation_ = awaits_calculation_ || tag.is_set("fullCalcOnLoad");
    }
    has_formula_ = has_formula_ || tag.name == "f";
    is_phonetic_ = is_phonetic_ || tag.name == "rPh";
  }

  void close(std::string_view name, const std::string& text) {
    if (name == "v" || (name == "t" && !is_phonetic_)) {
      value_ += unescaped(text);
    } else if (name == "c") {
      add(cell_text());
      note_result();
    }
    is_phonetic_ = is_phonetic_ && name != "rPh";
  }

  /// Without the empty columns on the left, and with all rows equally wide.
  [[nodiscard]] std::string text() && {
    std::ranges::sort(merged_, {}, &CellRange::top);
    std::vector<Carried> carried(column_limit);
    std::string all;
    for (std::size_t row = 1; row <= rows_.size(); ++row) {
      if (!rows_[row - 1].text.empty()) {
        Cells cells = cells_of(rows_[row - 1]);
        mark_uncalculated(row, cells);
        fill_merged(row, cells, carried);
        std::ranges::for_each(cells, [&](std::string_view cell) { all.append(cell) += '\t'; });
        all.pop_back();
      }
      all += '\n';
      if (all.size() > limits::workbook_bytes) {
        refuse_large_workbook(file_);
      }
    }
    return all;
  }

private:
  struct SheetRow {
    std::string text; ///< From its first filled cell to its last.
    std::size_t first = 0;
    std::size_t last = 0;
  };

  using Cells = std::vector<std::string_view>;

  /// A merged cell's value, and its last row.
  struct Carried {
    std::string_view text;
    std::size_t bottom = 0;
  };

  [[nodiscard]] Cells cells_of(const SheetRow& row) const {
    Cells cells(last_column_ - first_column_ + 1);
    std::string_view rest = row.text;
    for (std::size_t column = row.first; column <= row.last; ++column) {
      const std::string_view cell = cells[column - first_column_] = rest.substr(0, rest.find('\t'));
      rest.remove_prefix(std::min(cell.size() + 1, rest.size()));
    }
    return cells;
  }

  /// Programs that cannot calculate store 0 for each formula. Any other result in its column shows that a 0 is meant.
  void mark_uncalculated(std::size_t row, Cells& cells) {
    for (; next_zero_ < zero_results_.size() && zero_results_[next_zero_].first <= row; ++next_zero_) {
      const std::size_t column = zero_results_[next_zero_].second;
      if (awaits_calculation_ && !calculated_columns_.contains(column)) {
        cells[column - first_column_] = uncalculated_formula;
      }
    }
  }

  /// Words are not repeated: a heading that spans the row of units would make that a second header.
  void fill_merged(std::size_t row, Cells& cells, std::vector<Carried>& carried) const {
    for (auto range = std::ranges::lower_bound(merged_, row, {}, &CellRange::top);
         range != merged_.end() && range->top == row; ++range) {
      const std::size_t column = range->left - first_column_;
      if (column < cells.size() &&
          (read_cell(cells[column]).type == Cell::Type::Number || read_moment(cells[column]))) {
        carried[column] = {cells[column], range->bottom};
      }
    }
    for (std::size_t column = 0; column < cells.size(); ++column) {
      cells[column] = cells[column].empty() && row <= carried[column].bottom ? carried[column].text : cells[column];
    }
  }

  [[noreturn]] void refuse(const std::string& cause) const {
    throw InputError({file_, static_cast<int>(rows_.size())}, "this sheet cannot be read: " + cause);
  }

  [[nodiscard]] std::string cell_text() const {
    if (value_.empty()) {
      return std::string(has_formula_ && type_ != "str" ? uncalculated_formula : "");
    }
    if (type_ == "s") {
      const auto index = exact_number<std::size_t>(value_);
      if (!index || *index >= context_.strings.size()) {
        refuse("a cell names a text that the workbook lacks");
      }
      return context_.strings[*index];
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

  void note_result() {
    if (value_.empty() || type_ == "s" || !(has_formula_ || array_formula_.holds(rows_.size(), column_))) {
      return;
    }
    if (value_ == "0") {
      zero_results_.emplace_back(rows_.size(), column_);
    } else {
      calculated_columns_.insert(column_);
    }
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
  bool awaits_calculation_;
  std::vector<SheetRow> rows_;
  std::vector<CellRange> merged_;
  CellRange array_formula_; ///< The latest. Only its first cell holds the formula.
  std::vector<std::pair<std::size_t, std::size_t>> zero_results_; ///< The row and column of each formula that gave 0.
  std::size_t next_zero_ = 0;
  std::set<std::size_t> calculated_columns_; ///< Those in which a formula gave another result.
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
  return std::move(reader).text();
}

} // namespace pwnn::tabular
