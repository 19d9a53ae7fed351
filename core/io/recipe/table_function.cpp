#include "base/wording.hpp"
#include "io/recipe/readers.hpp"
#include "io/recipe/table_file.hpp"
#include "io/recipe/table_scale.hpp"

#include <algorithm>
#include <numeric>

namespace pwnn {
namespace {

bool varies(const std::vector<double>& column) {
  const std::vector<double> values = select_rows(column, filled_rows(column));
  return std::ranges::adjacent_find(values, std::not_equal_to<>()) != values.end();
}

// The axes that the file has a column for, under any spelling, and along which its points do vary.
std::vector<std::string> axes_in(const Table& data, const Domain& domain, const std::vector<std::string>& reserved) {
  std::vector<std::string> axes = domain.axis_names();
  std::erase_if(axes, [&](const std::string& axis) {
    const std::optional<std::size_t> column = data.find_axis(axis, reserved);
    return !column || !varies(data.columns[*column]);
  });
  return axes;
}

std::vector<std::size_t> other_columns(const Table& data, const std::vector<std::string>& arguments,
                                       const std::vector<std::string>& reserved) {
  std::vector<std::size_t> others(data.names.size());
  std::iota(others.begin(), others.end(), 0);
  for (const std::string& argument : arguments) {
    std::erase(others, data.find_axis(argument, reserved));
  }
  return others;
}

std::size_t value_column(const Table& data, const Entry& table, const Options& options,
                         const std::vector<std::string>& arguments, const std::vector<std::size_t>& others) {
  if (options.has("column")) {
    const std::string& name = options.text("column");
    const bool is_heading = std::ranges::count(data.headings, name) > 0 && std::ranges::count(data.names, name) == 0;
    const std::optional<std::size_t> column = is_heading ? std::nullopt : data.find(name, arguments);
    return column ? *column : column_headed(data, name, table.where);
  }
  if (const std::optional<std::size_t> column = data.find(table.key, arguments)) {
    return *column;
  }
  if (others.size() != 1) {
    refuse(table.where, data.file + " has no column " + in_quotes(table.key) + suggestion(table.key, data.names));
  }
  return others.front();
}

// Another function's values may stand in the same file, and `arguments` says that the choice is meant.
void warn_of_unused_columns(Reading& reading, const Table& data, const Entry& table,
                            const std::vector<std::string>& arguments, std::vector<std::size_t> unused) {
  std::erase_if(unused, [&](std::size_t column) {
    const Entry* other = reading.table("define").find(data.names[column]);
    return data.names[column].empty() || (other != nullptr && other->is_table()) || !varies(data.columns[column]);
  });
  if (unused.empty() || table.find("arguments") != nullptr) {
    return;
  }
  std::vector<std::string> names(unused.size());
  std::ranges::transform(unused, names.begin(), [&](std::size_t column) { return in_quotes(data.names[column]); });
  reading.warnings.push_back(data.file + ": " + table.key + " is taken as a function of " + joined(arguments) +
                             " alone, although " + joined(names) + (names.size() == 1 ? " varies" : " vary") +
                             " too; say what it depends on with `arguments`");
}

void compare_extents(Reading& reading, const Table& data, const Vector& arguments, const Domain& domain,
                     const std::vector<std::string>& reserved) {
  for (const Expr& argument : arguments) {
    if (argument.op() != Op::Coordinate) {
      continue;
    }
    const AxisColumn column(data, domain, argument.index(), reserved);
    if (column.falls_short() || column.suggests_other_unit()) {
      reading.warnings.push_back(data.file + ": " + column.comparison());
    }
  }
}

} // namespace

Quantity read_table_function(Reading& reading, const Entry& table, const Domain& domain, const Scope& scope) {
  const Options options = plain_options(reading, table, "[define.NAME]");
  std::vector<std::string> expected = options.has("arguments") ? options.texts("arguments") : domain.axis_names();
  expected.push_back(options.has("column") ? options.text("column") : table.key);
  Table data = read_file_of(reading, table, options, expected);
  const std::vector<std::string> names =
      options.has("arguments") ? options.texts("arguments") : axes_in(data, domain, scope.names);
  if (names.empty()) {
    refuse(table.where, data.file + " needs a varying column for one of " + joined(domain.axis_names()) +
                            ", or say what " + table.key + " depends on with `arguments`");
  }
  Vector arguments;
  for (const std::string& name : names) {
    arguments.push_back(parse_expression(name, scope, table.where));
  }
  std::vector<std::size_t> others = other_columns(data, names, scope.names);
  const std::size_t column = value_column(data, table, options, names, others);
  data.check_use(column, table.key);
  account_for_gaps(reading, data, column);
  const std::vector<std::size_t> rows = filled_rows(data.columns[column]);
  data = select_rows(std::move(data), rows);
  if (rows.empty()) {
    refuse({data.file}, "there are no values of " + in_quotes(table.key));
  }
  const Points points = points_of(reading, data, names, scope.names);
  compare_extents(reading, data, arguments, domain, scope.names);
  std::erase(others, column);
  warn_of_unused_columns(reading, data, table, names, others);
  return external(located({data.file}, [&] { return interpolate(table.key, points, data.columns[column]); }),
                  arguments);
}

} // namespace pwnn
