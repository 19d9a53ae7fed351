#include "base/files.hpp"
#include "base/limits.hpp"
#include "base/text.hpp"
#include "io/results/run_result.hpp"
#include "pwnn/error.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <limits>
#include <sstream>

namespace pwnn {
namespace {

// The version is a column, so that every CSV reader takes the file as it is.
constexpr std::string_view fixed_header = "format,step,seconds,stage,loss";
constexpr std::size_t fixed_columns = 5;
constexpr std::string_view error_prefix = "relative_l2_";

std::string number_cell(double value) {
  return std::isnan(value) ? "" : exact_text(value);
}

std::string text_cell(std::string text) {
  std::ranges::replace_if(
      text, [](char letter) { return letter == ',' || letter == '"' || letter == '\n' || letter == '\r'; }, ' ');
  return text;
}

std::vector<std::string> split(const std::string& line) {
  std::vector<std::string> cells;
  std::istringstream stream(line + ',');
  for (std::string cell; std::getline(stream, cell, ',');) {
    cells.push_back(cell);
  }
  return cells;
}

template <class Number> Number parse(const std::string& cell, const Location& where) {
  Number value = std::numeric_limits<Number>::quiet_NaN();
  const char* end = cell.data() + cell.size();
  if (const auto [stop, error] = std::from_chars(cell.data(), end, value);
      !cell.empty() && (error != std::errc() || stop != end)) {
    throw InputError(where, "'" + cell.substr(0, 40) + "' is not a number");
  }
  return value;
}

HistoryRow decode_row(const std::vector<std::string>& cells, std::size_t fields, const Location& where) {
  if (cells.front() != std::to_string(result_format) || cells.size() != fixed_columns + fields) {
    throw InputError(where, "not a row of a history in format " + std::to_string(result_format));
  }
  HistoryRow row{parse<long>(cells[1], where), parse<double>(cells[2], where), cells[3],
                 parse<double>(cells[4], where)};
  for (std::size_t i = fixed_columns; i < cells.size(); ++i) {
    row.errors.push_back(parse<double>(cells[i], where));
  }
  return row;
}

} // namespace

std::string encode_history(const History& history) {
  std::string text(fixed_header);
  for (const std::string& field : history.fields) {
    text.append(",").append(error_prefix).append(text_cell(field));
  }
  for (const HistoryRow& row : history.rows) {
    text += '\n' + std::to_string(result_format) + ',' + std::to_string(row.step) + ',' + number_cell(row.seconds) +
            ',' + text_cell(row.stage) + ',' + number_cell(row.loss);
    for (const double error : row.errors) {
      text += ',' + number_cell(error);
    }
  }
  return text + '\n';
}

History decode_history(std::string_view text, const std::string& file) {
  std::istringstream lines{std::string(text)};
  std::string line;
  std::getline(lines, line);
  const std::vector<std::string> header = split(line);
  const auto is_error = [](const std::string& name) { return name.starts_with(error_prefix); };
  if (!line.starts_with(fixed_header) || !std::all_of(header.begin() + fixed_columns, header.end(), is_error)) {
    throw InputError(Location{file, 1}, "not the header of a history");
  }
  History history;
  for (std::size_t i = fixed_columns; i < header.size(); ++i) {
    history.fields.push_back(header[i].substr(error_prefix.size()));
  }
  for (int number = 2; std::getline(lines, line); ++number) {
    history.rows.push_back(decode_row(split(line), history.fields.size(), {file, number}));
  }
  return history;
}

History read_history(const std::filesystem::path& path) {
  return decode_history(read_file(path, limits::data_bytes), path.string());
}

} // namespace pwnn
