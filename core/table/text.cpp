#include "base/text.hpp"
#include "table/cell.hpp"
#include "table/formats.hpp"
#include "table/heading.hpp"
#include "table/layout.hpp"
#include "table/records.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace pwnn::tabular {
namespace {

/// A cell, remembered for a message.
struct Witness {
  int line = 0;
  std::string_view text;
};

/// What a column's cells tell about one of the two decimal marks.
struct MarkUse {
  std::optional<Witness> certain; ///< The first cell in which it can only be the decimal mark.
  Witness doubtful;               ///< The first in which it may also separate thousands.
  std::vector<std::size_t> doubtful_rows;
};

std::size_t slot(char mark) {
  return mark == '.' ? 0 : 1;
}

/// Beside a column of labels, a spreadsheet's summary row would pass for a measurement.
bool labels_summary(std::string_view cell) {
  static constexpr std::array<std::string_view, 7> words = {"total", "totals", "subtotal", "grand total",
                                                            "sum",   "mean",   "average"};
  return !cell.empty() && !is_digit(cell.back()) &&
         std::ranges::find(words, lower_case(cell.substr(0, cell.find(':')))) != words.end();
}

class TextTable {
public:
  TextTable(const Layout& layout, const std::string& file, std::optional<char> decimal)
      : layout_(layout), decimal_(decimal), marks_(layout.headings.size()) {
    table_.file = file;
    table_.columns.resize(layout.headings.size());
    table_.faults.resize(layout.headings.size());
    for (const std::string& heading : layout.headings) {
      table_.names.push_back(column_name(heading));
    }
  }

  void add(const Record& record) {
    if (const auto label = std::ranges::find_if(record.cells, labels_summary); label != record.cells.end()) {
      throw InputError({table_.file, record.line},
                       "the row " + excerpt(*label) +
                           " looks like a summary of the others; remove it, or give it another label");
    }
    if (record.cells.size() < layout_.required ||
        std::any_of(record.cells.begin() + static_cast<long>(std::min(record.cells.size(), marks_.size())),
                    record.cells.end(), [](std::string_view cell) { return !cell.empty(); })) {
      refuse_width(record);
    }
    for (std::size_t column = 0; column < marks_.size(); ++column) {
      const Witness cell{record.line, column < record.cells.size() ? record.cells[column] : ""};
      table_.columns[column].push_back(value_of(column, cell));
    }
    table_.lines.push_back(record.line);
  }

  Table finish() && {
    for (std::size_t column = 0; column < marks_.size(); ++column) {
      const auto& [point, comma] = marks_[column];
      if (point.certain && comma.certain) {
        fault(column, point.certain->line > comma.certain->line ? *point.certain : *comma.certain,
              "mixes decimal marks with " + excerpt(std::min(*point.certain, *comma.certain, by_line).text) + " above");
      }
      settle(column, '.');
      settle(column, ',');
    }
    return std::move(table_);
  }

private:
  static bool by_line(const Witness& a, const Witness& b) { return a.line < b.line; }

  double value_of(std::size_t column, const Witness& source) {
    const Cell cell = read_cell(source.text);
    if (cell.type != Cell::Type::Number) {
      if (cell.type != Cell::Type::Missing && !table_.faults[column]) {
        fault(column, source,
              cell.type == Cell::Type::Infinite ? "is not finite"
                                                : "is not a number; leave a cell empty if it has no value");
      }
      return NAN;
    }
    if (cell.mark != 0) {
      note_mark(column, cell, source);
    }
    return cell.value;
  }

  void note_mark(std::size_t column, const Cell& cell, const Witness& source) {
    MarkUse& use = marks_[column][slot(cell.mark)];
    if (cell.ambiguous) {
      if (use.doubtful_rows.empty()) {
        use.doubtful = source;
      }
      use.doubtful_rows.push_back(table_.rows());
    } else if (!use.certain) {
      use.certain = source;
      in_file_[slot(cell.mark)] = true;
      if (decimal_ && *decimal_ != cell.mark) {
        fault(column, source, std::string("does not have the decimal mark '") + *decimal_ + "' that was asked for");
      }
    }
    groups_thousands_ = groups_thousands_ || cell.grouped;
  }

  /// Whether `mark` is the decimal one in a cell such as "1,234". Empty if nothing tells.
  [[nodiscard]] std::optional<bool> is_decimal(std::size_t column, char mark) const {
    if (decimal_) {
      return *decimal_ == mark;
    }
    const std::size_t other = slot(other_mark(mark));
    if (marks_[column][slot(mark)].certain || (in_file_[slot(mark)] && !in_file_[other])) {
      return true;
    }
    if (in_file_[other]) {
      return groups_thousands_ && !in_file_[slot(mark)] ? std::optional(false) : std::nullopt;
    }
    // Semicolons come from places that write a decimal comma.
    return mark == '.' && layout_.delimiter != ';' ? std::optional(true) : std::nullopt;
  }

  void settle(std::size_t column, char mark) {
    const MarkUse& use = marks_[column][slot(mark)];
    const std::optional<bool> decimal = is_decimal(column, mark);
    if (!use.doubtful_rows.empty() && !decimal) {
      fault(column, use.doubtful,
            std::string("is ambiguous: '") + mark +
                "' may be the decimal mark or separate thousands; set decimal = \".\" or \",\", or save the numbers "
                "with a decimal point and without thousands separators");
    }
    if (!decimal.value_or(true)) {
      for (const std::size_t row : use.doubtful_rows) {
        table_.columns[column][row] = std::round(table_.columns[column][row] * 1000);
      }
    }
  }

  void fault(std::size_t column, const Witness& cell, const std::string& cause) {
    if (!table_.faults[column]) {
      const std::string& name = table_.names[column];
      table_.faults[column].emplace(Location{table_.file, cell.line},
                                    excerpt(cell.text) + " in column " +
                                        (name.empty() ? std::to_string(column + 1) : excerpt(name)) + " " + cause);
    }
  }

  [[noreturn]] void refuse_width(const Record& record) const {
    std::string message =
        "this row has " + std::to_string(record.cells.size()) +
        (record.cells.size() == 1 ? " cell, but " : " cells, but ") +
        (layout_.header_line == 0 ? "the others have "
                                  : "the header on line " + std::to_string(layout_.header_line) + " has ") +
        std::to_string(marks_.size());
    if (record.cells.size() > marks_.size() && layout_.delimiter == ',') {
      message += "; if numbers have commas in them, separate the cells by semicolons";
    } else if (record.cells.size() < marks_.size() && layout_.delimiter == ' ') {
      message += "; between spaces, write NaN for a missing value";
    }
    throw InputError({table_.file, record.line}, message);
  }

  const Layout& layout_;
  std::optional<char> decimal_;
  std::vector<std::array<MarkUse, 2>> marks_;
  std::array<bool, 2> in_file_ = {};
  bool groups_thousands_ = false;
  Table table_;
};

/// A line of words, such as "End of data", which holds no value that could be lost.
bool is_note(const Record& record, const Layout& layout) {
  return layout.headings.size() > 1 && std::ranges::none_of(record.cells, [](std::string_view cell) {
           const Cell::Type type = read_cell(cell).type;
           return type == Cell::Type::Number || type == Cell::Type::Infinite || (!cell.empty() && is_digit(cell[0]));
         });
}

} // namespace

Table parse_text(std::string_view bytes, const std::string& file, const TableHints& hints) {
  const std::string text = decode_text(bytes, file);
  const Layout layout = detect_layout(text, file, hints.columns);
  TextTable table(layout, file, hints.decimal);
  RecordReader reader(text, layout.delimiter, file);
  std::string_view header;
  std::optional<Record> note;
  for (Record record; reader.next(record);) {
    if (record.line == layout.header_line) {
      header = record.text;
    }
    if (record.comment || record.line < layout.first_line || record.text == header) {
      continue;
    }
    if (is_note(record, layout)) {
      const auto is_text = [](std::string_view cell) { return read_cell(cell).type == Cell::Type::Text; };
      if (!note && std::ranges::any_of(record.cells, is_text)) {
        note = record;
      }
      continue;
    }
    // Words may close a table. With rows below them they may be the header of another one.
    if (note) {
      throw InputError({file, note->line}, "the text " + excerpt(note->text) +
                                               " stands between rows of numbers; keep one table in a file, and start "
                                               "a comment with '#'");
    }
    table.add(record);
  }
  return stack_cases(std::move(table).finish(), layout.headings);
}

} // namespace pwnn::tabular
