#include "model/table/sample.hpp"

#include <map>

namespace pwnn::tabular {
namespace {

constexpr std::size_t sample_rows = 1000;
constexpr std::size_t sample_cells = 200'000;

bool has_label(const Record& record, HashLabels labels) {
  const std::string_view line = record.whole;
  return labels != HashLabels::None && record.comment && line.size() > 1 && line[0] == '#' &&
         (labels == HashLabels::All ? line[1] != ' ' : is_digit(line[1]));
}

void find_types(Row& row) {
  row.types.clear();
  for (const std::string_view cell : row.cells) {
    row.types.push_back(read_cell(cell).type);
  }
}

std::vector<Row> read_rows(std::string_view text, char delimiter, const std::string& file, int header_line) {
  RecordReader reader(text, delimiter, file);
  std::vector<Row> rows;
  std::size_t count = 0;
  std::size_t cells = 0;
  for (Row row; count < sample_rows && cells < sample_cells && reader.next(row);) {
    if (row.line < header_line) {
      continue;
    }
    find_types(row);
    if (row.line == header_line) {
      std::ranges::fill(row.types, Cell::Type::Text);
    }
    count += row.comment ? 0 : 1;
    cells += row.cells.size();
    if (!row.comment || rows.size() < sample_cells) {
      rows.push_back(row);
    }
  }
  return rows;
}

/// "#2" is a label where the first column holds labels. Where it holds numbers, the row was commented out.
HashLabels adopt_labelled_rows(std::vector<Row>& rows, char delimiter, const std::string& file) {
  const bool has_numbers = std::ranges::any_of(rows, &Row::has_number);
  const HashLabels labels = has_numbers ? HashLabels::Numbered : HashLabels::All;
  // The last row is the header, or a row of the table. Without any, the comments have to be the table.
  const auto plain = std::find_if(rows.rbegin(), rows.rend(), [](const Row& row) { return row.cells.size() > 1; });
  const std::size_t width = plain != rows.rend() ? plain->cells.size()
                            : rows.empty()       ? 0
                                                 : split_line(rows.back().whole, delimiter, file).size();
  if (std::ranges::any_of(rows, [&](const Row& row) {
        return row.types.size() == width && width > 0 && row.types[0] == Cell::Type::Number;
      })) {
    return HashLabels::None;
  }
  for (Row& row : rows) {
    if (row.comment) {
      adopt_labelled_row(row, labels, width, delimiter, file);
      find_types(row);
    }
  }
  return labels;
}

} // namespace

void adopt_labelled_row(Record& record, HashLabels labels, std::size_t width, char delimiter, const std::string& file) {
  if (!has_label(record, labels)) {
    return;
  }
  std::vector<std::string_view> cells = split_line(record.whole, delimiter, file);
  const auto is_number = [](std::string_view cell) { return read_cell(cell).type == Cell::Type::Number; };
  if (cells.size() == width && std::ranges::any_of(cells, is_number)) {
    record.comment = false;
    record.text = record.whole;
    record.cells = std::move(cells);
  }
}

Sample::Sample(std::string_view text, char delimiter, const std::string& file, int header_line)
    : rows(read_rows(text, delimiter, file, header_line)) {
  labels = adopt_labelled_rows(rows, delimiter, file);
  std::map<std::size_t, int> widths;
  int most = 0;
  for (const Row& row : rows) {
    if (!row.has_number()) {
      continue;
    }
    balance.resize(std::max(balance.size(), row.types.size()));
    for (std::size_t i = 0; i < row.types.size(); ++i) {
      const bool is_number = row.types[i] == Cell::Type::Number;
      // Numbers count double, so that one slip in a table of two rows leaves its column numeric.
      balance[i] += (is_number ? 2 : 0) - (row.types[i] == Cell::Type::Text ? 1 : 0);
    }
    if (++widths[row.cells.size()] >= most) {
      most = widths[row.cells.size()];
      width = row.cells.size();
    }
  }
  std::vector<std::size_t> ends;
  for (const Row& row : rows) {
    if (row.has_number() && row.cells.size() == width) {
      ends.push_back(filled_width(row.cells));
    }
  }
  if (!ends.empty()) {
    std::ranges::sort(ends);
    filled = ends.back();
    usual = ends[ends.size() / 2];
  }
}

long Sample::digits_without(int line) const {
  long digits = 0;
  for (const Row& row : rows) {
    for (std::size_t i = 0; i < row.types.size() && row.line != line; ++i) {
      digits += row.types[i] == Cell::Type::Number ? std::ranges::count_if(row.cells[i], is_digit) : 0;
    }
  }
  return digits;
}

bool Sample::is_typical(const Row& row) const {
  if (row.types.size() != width) {
    return false;
  }
  int lead = 0;
  for (std::size_t i = 0; i < width; ++i) {
    if (is_numeric(i) && row.types[i] == Cell::Type::Text) {
      return false;
    }
    if (is_numeric(i)) {
      lead += row.types[i] == Cell::Type::Number ? 1 : -1;
    }
  }
  return lead > 0;
}

} // namespace pwnn::tabular
