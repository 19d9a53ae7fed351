#include "io/recipe/table_file.hpp"

#include "base/text.hpp"
#include "base/wording.hpp"
#include "io/recipe/table_scale.hpp"
#include "io/recipe/tables.hpp"
#include "model/table/account.hpp"

#include <algorithm>
#include <cmath>

namespace pwnn {
namespace {

void rename_columns(Table& data, const Entry& renames) {
  std::vector<std::string> names = data.names;
  // Of "T (inner)" and "T (outer)", the one that is not chosen gives up the name T.
  for (std::size_t column = 0; column < names.size(); ++column) {
    names[column] = renames.find(names[column]) != nullptr ? data.headings[column] : names[column];
  }
  for (const Entry& entry : renames.as_table()) {
    names[column_headed(data, entry.as_text(), entry.where)] = entry.key;
  }
  for (const Entry& entry : renames.children) {
    if (std::ranges::count(names, entry.key) != 1) {
      refuse(entry.key_where, "after renaming, " + data.file + " must have exactly one column " + in_quotes(entry.key));
    }
  }
  data.names = std::move(names);
}

TableHints hints_of(const Entry& table, const Options& options, const std::vector<std::string>& expected) {
  const auto text = [&](const std::string& key) { return options.has(key) ? options.text(key) : ""; };
  TableHints hints{.insists_on_columns = options.has("columns"),
                   .expected = expected,
                   .sheet = text("sheet"),
                   .encoding = text("encoding"),
                   .time_format = text("time_format"),
                   .start = text("start")};
  if (options.has("columns")) {
    hints.columns = options.texts("columns");
  }
  if (options.has("decimal")) {
    hints.decimal = options.text("decimal").front();
  }
  if (options.has("header")) {
    hints.header = options.integer("header");
  }
  if (const Entry* renames = table.find("rename")) {
    std::ranges::transform(renames->as_table(), std::back_inserter(hints.expected), &Entry::as_text);
  }
  return hints;
}

} // namespace

Options plain_options(Reading& reading, const Entry& table, const std::string& heading) {
  check_keys(table, heading);
  std::vector<Option> declared = keys_of(heading);
  std::erase_if(declared, [](const Option& option) {
    return option.name == "rename" || option.name == "scale" || option.name == "values" || option.name == "at" ||
           option.name == "probes";
  });
  return with_defaults(declared, reading.options(table, declared), heading);
}

Table read_file_of(Reading& reading, const Entry& table, const Options& options,
                   const std::vector<std::string>& expected) {
  const Entry* file = table.find("file");
  if (file == nullptr) {
    refuse(table.where, in_quotes(table.key) + " needs a file, as in file = \"values.csv\"");
  }
  const TableHints hints = hints_of(table, options, expected);
  Table data = located(file->where, [&] { return read_table(reading.file(*file), hints); });
  reading.accounts.push_back(data.account);
  reading.warnings.insert(reading.warnings.end(), data.warnings.begin(), data.warnings.end());
  const Entry* start = table.find("start");
  if (start != nullptr && std::ranges::all_of(data.time_origins, &std::string::empty)) {
    reading.warnings.emplace_back(
        InputError(start->key_where, "`start` has no effect: no clock times were read from " + data.file).what());
  }
  if (const Entry* renames = table.find("rename")) {
    rename_columns(data, *renames);
  }
  scale_columns(reading, table, data, expected);
  return data;
}

std::size_t column_headed(const Table& data, const std::string& heading, const Location& where) {
  const std::optional<std::size_t> column = data.find_heading(heading);
  if (!column) {
    const bool is_ascii = std::ranges::none_of(heading, continues_character);
    refuse(where,
           data.file + " has no column " + in_quotes(heading) + suggestion(heading, data.headings) +
               (is_ascii ? "" : ". If its letters come out wrong, set `encoding`, such as \"CP1251\" or \"GBK\""));
  }
  return *column;
}

Points points_of(Reading& reading, const Table& data, const std::vector<std::string>& axes,
                 const std::vector<std::string>& reserved) {
  Points points = data.points(axes, reserved);
  if (const std::string doubt = tabular::doubt_about_time(data, axes, reserved); !doubt.empty()) {
    reading.warnings.push_back(
        doubt + R"(; if it is, write rename = { t = "T" }, and else give it the name that it has in the problem)");
  }
  return points;
}

void account_for_gaps(Reading& reading, const Table& data, std::size_t column) {
  std::vector<int> lines;
  for (std::size_t row = 0; row < data.rows(); ++row) {
    lines.insert(lines.end(), std::isnan(data.columns[column][row]) ? 1 : 0, data.lines[row]);
  }
  // A line holds several rows where cases stand side by side.
  std::ranges::sort(lines);
  lines.erase(std::unique(lines.begin(), lines.end()), lines.end());
  tabular::LineList gaps;
  std::ranges::for_each(lines, [&](int line) { gaps.add(line); });
  if (!gaps.empty()) {
    reading.accounts.push_back(data.file + ": column " + in_quotes(data.names[column]) + " has no value in " +
                               gaps.text());
  }
}

Table select_rows(Table data, const std::vector<std::size_t>& rows) {
  for (std::vector<double>& column : data.columns) {
    column = select_rows(column, rows);
  }
  std::vector<int> lines(rows.size());
  std::ranges::transform(rows, lines.begin(), [&](std::size_t row) { return data.lines[row]; });
  data.lines = std::move(lines);
  return data;
}

Points select_rows(const Points& points, const std::vector<std::size_t>& rows) {
  Points selected{points.columns};
  selected.values.reserve(rows.size() * points.columns);
  for (const std::size_t row : rows) {
    selected.values.insert(selected.values.end(), points[row], points[row] + points.columns);
  }
  return selected;
}

std::vector<double> select_rows(const std::vector<double>& values, const std::vector<std::size_t>& rows) {
  return select_rows(Points{1, values}, rows).values;
}

std::vector<std::size_t> filled_rows(const std::vector<double>& values) {
  std::vector<std::size_t> rows;
  for (std::size_t row = 0; row < values.size(); ++row) {
    if (!std::isnan(values[row])) {
      rows.push_back(row);
    }
  }
  return rows;
}

} // namespace pwnn
