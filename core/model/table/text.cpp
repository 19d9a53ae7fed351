#include "model/table/columns.hpp"
#include "model/table/formats.hpp"
#include "model/table/heading.hpp"

#include <algorithm>

namespace pwnn::tabular {
namespace {

std::size_t count_cells(const std::vector<std::string_view>& cells, Cell::Type type) {
  return std::ranges::count(cells, type, [](std::string_view cell) { return read_cell(cell).type; });
}

bool may_hold_value(std::string_view cell) {
  const Cell::Type type = !cell.empty() && is_digit(cell[0]) ? Cell::Type::Number : read_cell(cell).type;
  return type == Cell::Type::Number || type == Cell::Type::Infinite ||
         (type == Cell::Type::Text && is_mistyped_number(cell));
}

/// As "-----" and "|:--|--:|" are.
bool is_rule(const Record& record) {
  return record.text.find_first_not_of("-=:+|_,; \t") == std::string_view::npos;
}

/// Decides what each line of a text is, from the top down.
class LineSorter {
public:
  LineSorter(const Layout& layout, const std::string& file, const TableHints& hints)
      : layout_(layout), file_(file), hints_(hints), summaries_(layout.summaries) {}

  /// Throws InputError where a row could be lost.
  LineUse use_of(const Record& record) {
    const LineUse use = sort(record);
    if (hints_.needs_every_row && (use == LineUse::NoValues || use == LineUse::Words)) {
      throw InputError({file_, record.line},
                       "the row " + excerpt(record.text) + " is not a number in any column; mend or remove it");
    }
    if (use == LineUse::Closing && !closing_) {
      closing_ = record;
    }
    // Words may close a table. With rows below them they may be the header of another one.
    if (use == LineUse::Row && closing_) {
      throw InputError({file_, closing_->line},
                       "the text " + excerpt(closing_->text) +
                           " stands between rows of numbers; keep one table in a file, and start "
                           "a comment with '#'");
    }
    return use;
  }

private:
  LineUse sort(const Record& record) {
    if (record.line == layout_.header_line) {
      header_ = record.text;
      return LineUse::Header;
    }
    if (record.comment) {
      return record.line > layout_.header_line && looks_like_row(record) ? LineUse::CommentedRow : LineUse::Comment;
    }
    if (record.line < layout_.first_line) {
      return layout_.header_line > 0 && record.line > layout_.header_line ? below_header(record) : above_header(record);
    }
    if (record.text == header_ || record.text == units_) {
      return record.text == header_ ? LineUse::Header : LineUse::Units;
    }
    if (layout_.headings.size() > 1 && std::ranges::none_of(record.cells, may_hold_value)) {
      return count_cells(record.cells, Cell::Type::Text) > 0 && !is_side_note(record) ? LineUse::Closing
                                                                                      : LineUse::NoValues;
    }
    return summaries_.is_summary(record) ? LineUse::Summary : LineUse::Row;
  }

  /// Words to the right of the table, or in its column of remarks, start no other table.
  [[nodiscard]] bool is_side_note(const Record& record) const {
    const std::size_t named = filled_width(layout_.headings);
    const std::size_t own = std::min({named > 0 ? named : layout_.required, layout_.required, record.cells.size()});
    return filled_width(std::span(record.cells).first(own)) == 0;
  }

  static LineUse above_header(const Record& record) {
    const bool is_row = count_cells(record.cells, Cell::Type::Number) >
                        std::max<std::size_t>(1, 2 * count_cells(record.cells, Cell::Type::Text));
    return is_row ? LineUse::NumbersAbove : LineUse::Preamble;
  }

  LineUse below_header(const Record& record) {
    if (!is_rule(record) && count_cells(record.cells, Cell::Type::Text) == 0) {
      return LineUse::NoValues;
    }
    units_ = record.text;
    const auto fits = [](std::string_view cell) {
      return is_unit(cell) || read_cell(cell).type == Cell::Type::Missing;
    };
    return std::ranges::all_of(record.cells, fits) ? LineUse::Units : LineUse::Words;
  }

  [[nodiscard]] bool looks_like_row(const Record& comment) const {
    const std::vector<std::string_view> cells = split_line(comment.text, layout_.delimiter, file_);
    const std::size_t numbers = count_cells(cells, Cell::Type::Number);
    const bool fits =
        cells.size() == layout_.width || (cells.size() >= layout_.required && cells.size() <= layout_.headings.size());
    return fits && numbers > 0 && (numbers > 1 || layout_.width <= 2) &&
           (comment.line > layout_.first_line || numbers > count_cells(cells, Cell::Type::Text) ||
            layout_.delimiter != ' ');
  }

  const Layout& layout_;
  const std::string& file_;
  const TableHints& hints_;
  SummaryFinder summaries_;
  std::optional<std::string_view> header_;
  std::optional<std::string_view> units_;
  std::optional<Record> closing_;
};

} // namespace

Table parse_text(std::string_view text, std::string_view delimiters, const std::string& file, const TableHints& hints) {
  const Layout layout = detect_layout(text, delimiters, file, hints);
  ColumnBuilder builder(layout, file, hints);
  LineSorter sorter(layout, file, hints);
  Account account;
  RecordReader reader(text, layout.delimiter, file);
  int last_line = 0;
  for (Record record; reader.next(record); last_line = record.last_line) {
    if (record.line >= layout.first_line) {
      adopt_labelled_row(record, layout.labels, layout.width, layout.delimiter, file);
    }
    const LineUse use = sorter.use_of(record);
    if (use == LineUse::Row) {
      builder.add(record);
    } else if (use == LineUse::Units || (use == LineUse::Comment && record.line < layout.first_line)) {
      builder.note_units(record);
    }
    account.add(LineUse::Blank, last_line + 1, record.line - 1);
    account.add(use, record.line, record.last_line);
  }
  account.add(LineUse::Blank, last_line + 1, reader.lines_read());
  Table table = std::move(builder).finish();
  for (const auto& [line, doubt] : layout.doubts) {
    warn(table, line, doubt);
  }
  account.render(table);
  if (table.rows() == 0) {
    throw InputError({file}, "no rows of numbers are left; the file has " + table.account);
  }
  warn_of_unlabelled_summary(table);
  return stack_cases(std::move(table));
}

} // namespace pwnn::tabular
