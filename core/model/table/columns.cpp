#include "model/table/columns.hpp"

#include "model/table/formats.hpp"

#include <algorithm>
#include <cmath>

namespace pwnn::tabular {
namespace {

std::size_t slot(char mark) {
  return mark == '.' ? 0 : 1;
}

} // namespace

ColumnBuilder::ColumnBuilder(const Layout& layout, const std::string& file, const TableHints& hints)
    : layout_(layout), hints_(hints), marks_(layout.headings.size()), table_(empty_table(file, layout.headings)) {}

void ColumnBuilder::add(const Record& record) {
  if (record.cells.size() < layout_.required || filled_width(record.cells) > marks_.size()) {
    refuse_width(record);
  }
  for (std::size_t column = 0; column < marks_.size(); ++column) {
    const Witness cell{record.line, column < record.cells.size() ? record.cells[column] : ""};
    table_.columns[column].push_back(value_of(column, cell));
  }
  if (std::ranges::any_of(record.cells, is_spreadsheet_error)) {
    errors_.add(record.line);
  }
  table_.lines.push_back(record.line);
}

Table ColumnBuilder::finish() && {
  for (std::size_t column = 0; column < marks_.size(); ++column) {
    const auto& [point, comma] = marks_[column];
    if (point.certain && comma.certain) {
      const bool is_point_first = point.certain->line < comma.certain->line;
      fault(column, is_point_first ? *comma.certain : *point.certain,
            "mixes decimal marks with " + excerpt((is_point_first ? point : comma).certain->text) + " above");
    }
    settle(column, '.');
    settle(column, ',');
  }
  for (const auto& [column, cell] : first_moments_) {
    if (!std::ranges::all_of(table_.columns[column], [](double value) { return std::isnan(value); })) {
      fault(column, cell, "is a date or a time, but other rows have plain numbers there");
    }
  }
  count_seconds(table_, moments_, hints_);
  if (!errors_.empty()) {
    warn(table_, errors_.first(),
         "a spreadsheet's error, such as #DIV/0!, counts as not measured in " + errors_.text());
  }
  return std::move(table_);
}

double ColumnBuilder::value_of(std::size_t column, const Witness& source) {
  const Cell cell = read_cell(source.text);
  if (cell.type == Cell::Type::Number) {
    if (cell.mark != 0) {
      note_mark(column, cell, source);
    } else if (source.text == uncalculated_formula) {
      fault(column, source,
            "has no result; recalculate and save the workbook in a spreadsheet program, or write values");
    }
    return cell.value;
  }
  if (cell.type == Cell::Type::Missing || table_.faults[column]) {
    return NAN;
  }
  if (const std::optional<Moment> moment = read_moment(source.text)) {
    moments_[column].emplace_back(table_.rows(), *moment);
    first_moments_.try_emplace(column, source);
  } else if (cell.type == Cell::Type::Infinite) {
    fault(column, source, "is not finite");
  } else if (moments_.contains(column) ||
             (source.text.find(':') != std::string_view::npos && std::ranges::any_of(source.text, is_digit))) {
    fault(column, source, "is neither a number nor a time such as 10:00:05 or 2026-03-31 10:00:05");
  } else {
    fault(column, source, "is not a number; leave a cell empty if it has no value");
  }
  return NAN;
}

void ColumnBuilder::note_mark(std::size_t column, const Cell& cell, const Witness& source) {
  MarkUse& use = marks_[column][slot(cell.mark)];
  if (cell.ambiguous) {
    if (use.doubtful_rows.empty()) {
      use.doubtful = source;
    }
    use.doubtful_rows.push_back(table_.rows());
  } else if (!use.certain) {
    use.certain = source;
    in_file_[slot(cell.mark)] = true;
    if (hints_.decimal && *hints_.decimal != cell.mark) {
      fault(column, source, std::string("does not have the decimal mark '") + *hints_.decimal + "' that was asked for");
    }
  }
  groups_thousands_ = groups_thousands_ || cell.grouped;
}

std::optional<bool> ColumnBuilder::is_decimal(std::size_t column, char mark) const {
  if (hints_.decimal) {
    return *hints_.decimal == mark;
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

void ColumnBuilder::settle(std::size_t column, char mark) {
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

void ColumnBuilder::fault(std::size_t column, const Witness& cell, const std::string& cause) {
  if (!table_.faults[column]) {
    const std::string& name = table_.names[column];
    table_.faults[column].emplace(Location{table_.file, cell.line},
                                  excerpt(cell.text) + " in column " +
                                      (name.empty() ? std::to_string(column + 1) : excerpt(name)) + " " + cause);
  }
}

void ColumnBuilder::refuse_width(const Record& record) const {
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

} // namespace pwnn::tabular
