#include "base/files.hpp"
#include "base/limits.hpp"
#include "base/text.hpp"
#include "table/formats.hpp"
#include "table/records.hpp"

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

std::size_t axis_column(const Table& table, const std::string& axis, const std::vector<std::string>& taken) {
  const std::string other = other_spelling(axis);
  const bool other_is_free = !other.empty() && std::ranges::count(taken, other) == 0;
  // Beside a column `time`, a column `T` is something else.
  const bool other_first = other_is_free && std::ranges::count(table.names, axis) == 0 && other.size() > axis.size();
  std::optional<std::size_t> column = table.find(other_first ? other : axis, taken);
  if (!column && other_is_free) {
    column = table.find(other_first ? axis : other, taken);
  }
  if (column) {
    return *column;
  }
  throw InputError({table.file},
                   "there is no column '" + axis + "'; " +
                       (has_names(table) ? "the columns are " + listing(table.names)
                                         : "the file's " + std::to_string(table.names.size()) +
                                               " columns have no names, so add a header that names them"));
}

} // namespace

std::optional<std::size_t> Table::find(const std::string& name, const std::vector<std::string>& reserved) const {
  const bool exact = std::ranges::count(names, name) > 0;
  const std::string lower = lower_case(name);
  std::optional<std::size_t> found;
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (exact ? names[i] != name : lower_case(names[i]) != lower || std::ranges::count(reserved, names[i]) > 0) {
      continue;
    }
    if (found) {
      throw InputError({file}, "columns " + std::to_string(*found + 1) + " and " + std::to_string(i + 1) +
                                   " both answer to '" + name + "'; rename one");
    }
    found = i;
  }
  if (!found) {
    return found;
  }
  const auto rival = std::ranges::find_if(reserved, [&](const std::string& other) {
    return other != name && lower_case(other) == lower && std::ranges::count(names, other) == 0;
  });
  if (!exact && rival != reserved.end()) {
    throw InputError({file}, "column '" + names[*found] + "' may mean '" + name + "' or '" + *rival + "'; rename it");
  }
  if (const auto fault = *found < faults.size() ? faults[*found] : std::nullopt) {
    throw InputError(*fault);
  }
  return found;
}

Points Table::points(const std::vector<std::string>& axes, const std::vector<std::string>& reserved) const {
  std::vector<std::string> taken = reserved;
  taken.insert(taken.end(), axes.begin(), axes.end());
  Points result{static_cast<int>(axes.size()), std::vector<double>(axes.size() * rows())};
  for (std::size_t axis = 0; axis < axes.size(); ++axis) {
    const std::vector<double>& column = columns[axis_column(*this, axes[axis], taken)];
    for (std::size_t row = 0; row < rows(); ++row) {
      if (std::isnan(column[row])) {
        throw InputError({file, lines[row]}, "the coordinate '" + axes[axis] + "' is empty in this row");
      }
      result[row][axis] = column[row];
    }
  }
  return result;
}

Table parse_table(std::string_view bytes, const std::string& file, const TableHints& hints) {
  Table table =
      bytes.starts_with(tabular::npy_magic) ? tabular::parse_npy(bytes, file) : tabular::parse_text(bytes, file, hints);
  if (!has_names(table) && hints.columns.size() == table.names.size()) {
    table.names = hints.columns;
  }
  return table;
}

Table read_table(const std::filesystem::path& path, const TableHints& hints) {
  return parse_table(read_file(path, limits::data_bytes), path.string(), hints);
}

} // namespace pwnn
