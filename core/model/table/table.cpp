#include "base/files.hpp"
#include "base/limits.hpp"
#include "base/text.hpp"
#include "model/table/account.hpp"
#include "model/table/formats.hpp"
#include "model/table/heading.hpp"
#include "model/table/records.hpp"

#include <algorithm>
#include <cmath>

namespace pwnn {
namespace {

bool has_names(const Table& table) {
  return std::ranges::any_of(table.names, [](const std::string& name) { return !name.empty(); });
}

std::string other_spelling(const std::string& axis) {
  static const std::vector<std::pair<std::string, std::string>> pairs = {
      {"x", "x1"}, {"y", "x2"}, {"z", "x3"}, {"t", "time"}};
  for (const auto& [first, second] : pairs) {
    if (axis == first || axis == second) {
      return axis == first ? second : first;
    }
  }
  return {};
}

std::string listing(const std::vector<std::string>& names) {
  constexpr std::size_t shown = 12;
  std::string text;
  for (std::size_t i = 0; i < std::min(names.size(), shown); ++i) {
    text += (i > 0 ? ", " : "") + tabular::excerpt(names[i]);
  }
  return names.size() > shown ? text + ", ..." : text;
}

bool is_time(const std::string& name) {
  return name == "t" || name == "time";
}

/// A file's only column of clock times is the time, whatever its name.
std::optional<std::size_t> only_clock(const Table& table) {
  const auto is_clock = [](const std::string& origin) { return !origin.empty(); };
  const std::vector<std::string>& origins = table.time_origins;
  if (std::ranges::count_if(origins, is_clock) != 1) {
    return std::nullopt;
  }
  return std::ranges::find_if(origins, is_clock) - origins.begin();
}

[[noreturn]] void refuse_missing(const Table& table, const std::string& axis) {
  throw InputError({table.file},
                   "there is no column '" + axis + "'; " +
                       (has_names(table) ? "the columns are " + listing(table.names)
                                         : "the file's " + std::to_string(table.names.size()) +
                                               " columns have no names, so add a header, or give `columns` that many"));
}

bool have_same_values(const Table& table, std::size_t a, std::size_t b) {
  return table.columns[a] == table.columns[b] && table.rows() > 1;
}

[[noreturn]] void refuse_double(const Table& table, std::size_t first, std::size_t second, const std::string& name) {
  const bool differ = second < table.headings.size() && table.headings[first] != table.headings[second];
  throw InputError({table.file}, "columns " + std::to_string(first + 1) + " and " + std::to_string(second + 1) +
                                     " both answer to '" + name + "'; " +
                                     (differ ? "choose one under `rename` by its whole heading, such as " +
                                                   tabular::excerpt(table.headings[first])
                                             : "rename one"));
}

/// `Table::find`, whatever the column holds.
std::optional<std::size_t> find_name(const Table& table, const std::string& name,
                                     const std::vector<std::string>& reserved) {
  const std::vector<std::string>& names = table.names;
  const bool exact = std::ranges::count(names, name) > 0;
  const std::string lower = lower_case(name);
  std::optional<std::size_t> found;
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (exact ? names[i] != name : lower_case(names[i]) != lower || std::ranges::count(reserved, names[i]) > 0) {
      continue;
    }
    // LabVIEW repeats the time before each channel.
    if (found && !have_same_values(table, *found, i)) {
      refuse_double(table, *found, i, name);
    }
    found = found.value_or(i);
  }
  const auto rival = std::ranges::find_if(reserved, [&](const std::string& other) {
    return other != name && lower_case(other) == lower && std::ranges::count(names, other) == 0;
  });
  if (found && !exact && rival != reserved.end()) {
    throw InputError({table.file},
                     "column '" + names[*found] + "' may mean '" + name + "' or '" + *rival + "'; rename it");
  }
  return found;
}

std::string without_blanks(std::string text) {
  std::erase_if(text, [](char c) { return c == ' ' || c == '\n' || c == '"'; });
  return text;
}

/// As "V1", "V2" or "f0", "f1" are, where the recipe has named the columns.
bool has_foreign_names(const Table& table, const TableHints& hints) {
  const auto is_there = [&](const std::string& name) {
    return std::ranges::count(table.names, lower_case(tabular::column_name(name)), lower_case) > 0;
  };
  return hints.insists_on_columns && std::ranges::none_of(hints.columns, is_there) &&
         std::ranges::none_of(hints.expected, is_there) && !is_there("time") && !is_there("x1");
}

Table parse_encoded_text(std::string_view bytes, const std::string& file, const TableHints& hints) {
  const std::string guess = hints.encoding.empty() ? guess_other_encoding(bytes) : "";
  const std::string text = decode_text(bytes, file, guess.empty() ? hints.encoding : guess);
  Table table = text.starts_with(tabular::labview_magic) ? tabular::parse_labview(text, file, hints)
                : tabular::is_tecplot(text)              ? tabular::parse_tecplot(text, file)
                                            : tabular::parse_text(text, tabular::all_delimiters, file, hints);
  if (!guess.empty()) {
    tabular::warn(table, 0,
                  "this is neither UTF-8 nor Windows-1252, and is read as " + guess +
                      "; if names come out wrong, set `encoding`");
  }
  return table;
}

} // namespace

Table tabular::empty_table(const std::string& file, const std::vector<std::string>& headings) {
  Table table;
  table.file = file;
  table.headings = headings;
  std::ranges::transform(headings, std::back_inserter(table.names), column_name);
  std::ranges::transform(headings, std::back_inserter(table.units), column_unit);
  table.columns.resize(headings.size());
  table.faults.resize(headings.size());
  table.time_origins.resize(headings.size());
  return table;
}

std::optional<std::size_t> tabular::coordinate_column(const Table& table, const std::string& axis,
                                                      const std::vector<std::string>& reserved) {
  const std::optional<std::size_t> found = table.find_axis(axis, reserved);
  return found || !is_time(axis) ? found : only_clock(table);
}

void Table::check_use(std::size_t column, const std::string& name) const {
  if (const auto fault = column < faults.size() ? faults[column] : std::nullopt) {
    throw InputError(*fault);
  }
  if (column < time_origins.size() && !time_origins[column].empty() && !is_time(name)) {
    throw InputError({file, lines.front()}, "column " + tabular::excerpt(names[column]) +
                                                " holds dates or clock times, which are no values of '" + name + "'");
  }
}

std::optional<std::size_t> Table::find(const std::string& name, const std::vector<std::string>& reserved) const {
  const std::optional<std::size_t> found = find_name(*this, name, reserved);
  if (found) {
    check_use(*found, name);
  }
  return found;
}

std::optional<std::size_t> Table::find_axis(const std::string& axis, const std::vector<std::string>& reserved) const {
  const std::string other = other_spelling(axis);
  const bool other_is_free = !other.empty() && std::ranges::count(reserved, other) == 0;
  // Beside a column `time`, a column `T` is something else.
  const bool other_first = other_is_free && std::ranges::count(names, axis) == 0 && other.size() > axis.size();
  const std::optional<std::size_t> column = find(other_first ? other : axis, reserved);
  return column || !other_is_free ? column : find(other_first ? axis : other, reserved);
}

std::optional<std::size_t> Table::find_heading(const std::string& heading) const {
  std::optional<std::size_t> found;
  const std::string sought = without_blanks(heading);
  for (std::size_t i = 0; i < headings.size(); ++i) {
    if (without_blanks(headings[i]) == sought) {
      if (found && !have_same_values(*this, *found, i)) {
        refuse_double(*this, *found, i, heading);
      }
      found = found.value_or(i);
    }
  }
  return found ? found : find_name(*this, heading, {});
}

Points Table::points(const std::vector<std::string>& axes, const std::vector<std::string>& reserved) const {
  std::vector<std::string> taken = reserved;
  taken.insert(taken.end(), axes.begin(), axes.end());
  Points result{static_cast<int>(axes.size()), std::vector<double>(axes.size() * rows())};
  for (std::size_t axis = 0; axis < axes.size(); ++axis) {
    const std::optional<std::size_t> found = tabular::coordinate_column(*this, axes[axis], taken);
    if (!found) {
      refuse_missing(*this, axes[axis]);
    }
    const std::vector<double>& column = columns[*found];
    for (std::size_t row = 0; row < rows(); ++row) {
      if (std::isnan(column[row])) {
        throw InputError({file, lines[row]},
                         "the coordinate '" + axes[axis] + "' is empty or is not a number in this row");
      }
      result[row][axis] = column[row];
    }
  }
  return result;
}

Table parse_table(std::string_view bytes, const std::string& file, const TableHints& hints) {
  refuse_foreign_format(tabular::foreign_tables(), bytes, file);
  const bool is_workbook = bytes.starts_with(tabular::zip_magic);
  if (!is_workbook && !hints.sheet.empty()) {
    throw InputError({file}, "this is no .xlsx workbook, so it has no `sheet`");
  }
  Table table = is_workbook                             ? tabular::parse_workbook(bytes, file, hints)
                : bytes.starts_with(tabular::npy_magic) ? tabular::parse_npy(bytes, file, hints)
                                                        : parse_encoded_text(bytes, file, hints);
  if (hints.columns.size() == table.names.size() && (!has_names(table) || has_foreign_names(table, hints))) {
    table.names = table.headings = hints.columns;
  }
  for (std::size_t column = 0; column < table.names.size(); ++column) {
    if (!table.time_origins[column].empty()) {
      table.units[column] = "s";
      table.account +=
          "; column " + tabular::excerpt(table.names[column]) + " counts seconds from " + table.time_origins[column];
    }
  }
  table.account = file + ": " + table.account;
  return table;
}

Table read_table(const std::filesystem::path& path, const TableHints& hints) {
  return parse_table(read_file(path, limits::data_bytes), path.string(), hints);
}

} // namespace pwnn
