#include "base/wording.hpp"
#include "problem/draft.hpp"
#include "problem/exact.hpp"
#include "pwnn/table.hpp"
#include "recipe/readers.hpp"
#include "recipe/tables.hpp"

#include <algorithm>
#include <cmath>

namespace pwnn {
namespace {

// Coordinates in files are often rounded to a few digits, which puts points of a curved boundary just outside.
constexpr double outside_tolerance = 1e-3;

bool has(const std::vector<std::string>& names, const std::string& name) {
  return std::find(names.begin(), names.end(), name) != names.end();
}

// The keys of `table` that are plain options, with their defaults.
Options plain_options(Reading& reading, const Entry& table, const std::string& heading) {
  check_keys(table, heading);
  std::vector<Option> declared = keys_of(heading);
  std::erase_if(declared, [](const Option& option) { return option.name == "rename" || option.name == "values"; });
  return with_defaults(declared, reading.options(table, declared), heading);
}

void rename_columns(Table& data, const Entry& renames) {
  std::vector<std::string> names = data.names;
  for (const Entry& entry : renames.as_table()) {
    const std::optional<std::size_t> column = data.find(entry.as_text());
    if (!column) {
      refuse(entry.where, data.file + " has no column " + in_quotes(entry.text) + suggestion(entry.text, data.names));
    }
    names[*column] = entry.key;
  }
  for (const Entry& entry : renames.children) {
    if (std::count(names.begin(), names.end(), entry.key) != 1) {
      refuse(entry.key_where, "after renaming, " + data.file + " must have exactly one column " + in_quotes(entry.key));
    }
  }
  data.names = std::move(names);
}

Table read_file_of(Reading& reading, const Entry& table, const Options& options) {
  const Entry* file = table.find("file");
  if (file == nullptr) {
    refuse(table.where, in_quotes(table.key) + " needs a file, as in file = \"values.csv\"");
  }
  TableHints hints;
  if (options.has("columns")) {
    hints.columns = options.texts("columns");
  }
  if (options.has("decimal")) {
    hints.decimal = options.text("decimal").front();
  }
  Table data = located(file->where, [&] { return read_table(reading.file(*file), hints); });
  if (const Entry* renames = table.find("rename")) {
    rename_columns(data, *renames);
  }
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

std::vector<std::size_t> rows_inside(Reading& reading, const Table& data, const Points& points, const Domain& domain,
                                     bool skip_outside) {
  std::vector<std::size_t> rows;
  std::optional<std::size_t> first_outside;
  for (std::size_t row = 0; row < points.size(); ++row) {
    if (domain.contains(points[row], outside_tolerance)) {
      rows.push_back(row);
    } else if (!first_outside) {
      first_outside = row;
    }
  }
  if (first_outside) {
    const Location where{data.file, data.lines[*first_outside]};
    const std::string fact = "the point " + point_text(domain.axis_names(), points[*first_outside]) +
                             " lies outside the domain (" + std::to_string(points.size() - rows.size()) + " of " +
                             counted(points.size(), "point") + " outside)";
    if (!skip_outside || rows.empty()) {
      refuse(where, fact + "; check the units, or write outside = \"skip\" to leave such points out");
    }
    reading.warnings.emplace_back(InputError(where, fact + "; such points are left out").what());
  }
  return rows;
}

// The columns of a file that are among `wanted`, at its points in the domain.
ReferenceValues read_values(Reading& reading, const Entry& table, const Options& options, const Domain& domain,
                            const std::vector<std::string>& wanted, const Names& names) {
  const Table data = read_file_of(reading, table, options);
  std::vector<std::string> reserved = sought_names(names);
  reserved.insert(reserved.end(), names.axes.begin(), names.axes.end());
  const Points points = data.points(names.axes, reserved);
  const std::vector<std::size_t> rows = rows_inside(reading, data, points, domain, options.text("outside") == "skip");
  ReferenceValues result{select_rows(points, rows), {}, {}};
  for (const std::string& name : wanted) {
    const std::optional<std::size_t> column = data.find(name, reserved);
    std::vector<double> values = column ? select_rows(data.columns[*column], rows) : std::vector<double>{};
    if (!filled_rows(values).empty()) {
      result.names.push_back(name);
      result.values.push_back(std::move(values));
    } else if (options.has("fields")) {
      refuse({data.file}, "there are no values of " + in_quotes(name) + "; the columns are " + joined(data.names));
    }
  }
  if (result.names.empty()) {
    refuse({data.file}, "there are no values of " + joined(wanted, " or ") + "; the columns are " + joined(data.names) +
                            ". To use one, write rename = { " + wanted.front() + " = \"...\" }");
  }
  if (!options.has("fields") && data.names.size() > names.axes.size() + result.names.size()) {
    reading.warnings.push_back(data.file + ": of the columns " + joined(data.names) + ", only " + joined(names.axes) +
                               ", " + joined(result.names) + " are used");
  }
  return result;
}

int field_index(const std::string& name, const Names& names, const Location& where) {
  if (!has(names.fields, name)) {
    refuse(where, in_quotes(name) + " is not an unknown or an inferred field" + suggestion(name, names.fields));
  }
  return static_cast<int>(std::find(names.fields.begin(), names.fields.end(), name) - names.fields.begin());
}

void make_up_data(const Entry& values, const Options& options, ProblemBuilder& builder) {
  const Sensors sensors{static_cast<std::size_t>(options.integer("points")),
                        static_cast<std::size_t>(options.integer("boundary_points")), options.number_or("noise", 0),
                        static_cast<std::uint64_t>(options.integer("seed")), options.boolean("redraw_noise")};
  const Symbols& symbols = builder.draft().symbols;
  for (const Entry& entry : values.as_table()) {
    const Expr measured = field(field_index(entry.key, symbols.names(), entry.key_where));
    located(entry.where, [&] { builder.data(measured, read_quantity(entry, symbols.scope()).scalar(), sensors); });
  }
}

void check_source_of_data(const Entry& table) {
  const Entry* values = table.find("values");
  if (values != nullptr ? values->as_table().empty() : table.find("file") == nullptr) {
    refuse(table.where, "[[data]] needs file = \"sensors.csv\", or values = { u = \"...\" }");
  }
  const std::vector<std::string> others =
      values != nullptr ? std::vector<std::string>{"file", "columns", "rename", "decimal", "fields", "outside"}
                        : std::vector<std::string>{"points", "boundary_points", "seed"};
  for (const Entry& entry : table.children) {
    if (has(others, entry.key)) {
      refuse(entry.key_where,
             in_quotes(entry.key) + " does not go with " + (values != nullptr ? "`values`" : "`file`"));
    }
  }
}

// The axes that the file has a column for, under either spelling, and along which its points do vary.
std::vector<std::string> axes_in(const Table& data, const Domain& domain, const std::vector<std::string>& reserved) {
  std::vector<std::string> axes;
  for (int axis = 0; axis < domain.frame().axes(); ++axis) {
    const std::string& name = domain.axis_names()[axis];
    std::optional<std::size_t> column = data.find(name, reserved);
    if (!column && axis < domain.frame().space) {
      column = data.find("x" + std::to_string(axis + 1), reserved);
    }
    if (column && std::adjacent_find(data.columns[*column].begin(), data.columns[*column].end(),
                                     std::not_equal_to<>()) != data.columns[*column].end()) {
      axes.push_back(name);
    }
  }
  return axes;
}

std::size_t value_column(const Table& data, const Entry& table, const Options& options,
                         const std::vector<std::string>& arguments) {
  const std::string& name = options.has("column") ? options.text("column") : table.key;
  if (const std::optional<std::size_t> column = data.find(name, arguments)) {
    return *column;
  }
  std::vector<std::size_t> others;
  for (std::size_t column = 0; column < data.names.size(); ++column) {
    if (std::none_of(arguments.begin(), arguments.end(),
                     [&](const std::string& argument) { return data.find(argument, arguments) == column; })) {
      others.push_back(column);
    }
  }
  if (options.has("column") || others.size() != 1) {
    refuse(table.where, data.file + " has no column " + in_quotes(name) + suggestion(name, data.names));
  }
  return others.front();
}

void note_short_range(Reading& reading, const Table& data, const Points& points, const Vector& arguments,
                      const Domain& domain) {
  for (int column = 0; column < points.columns; ++column) {
    if (arguments[column].op() != Op::Coordinate) {
      continue;
    }
    Interval range{points[0][column], points[0][column]};
    for (std::size_t row = 0; row < points.size(); ++row) {
      range = {std::min(range.low, points[row][column]), std::max(range.high, points[row][column])};
    }
    const Interval side = domain.bounds()[arguments[column].index()];
    if (std::max(range.low - side.low, side.high - range.high) > 0.05 * side.length()) {
      reading.warnings.push_back(data.file + ": " + domain.axis_names()[arguments[column].index()] + " runs from " +
                                 rounded(range.low) + " to " + rounded(range.high) + " only, but the domain from " +
                                 rounded(side.low) + " to " + rounded(side.high));
    }
  }
}

} // namespace

Quantity read_table_function(Reading& reading, const Entry& table, const Domain& domain, const Scope& scope) {
  const Options options = plain_options(reading, table, "[define.NAME]");
  const Table data = read_file_of(reading, table, options);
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
  const std::vector<double>& values = data.columns[value_column(data, table, options, names)];
  const std::vector<std::size_t> rows = filled_rows(values);
  if (rows.empty()) {
    refuse({data.file}, "there are no values of " + in_quotes(table.key));
  }
  const Points points = select_rows(data.points(names, scope.names), rows);
  note_short_range(reading, data, points, arguments, domain);
  return external(located({data.file}, [&] { return interpolate(table.key, points, select_rows(values, rows)); }),
                  arguments);
}

void read_data(Reading& reading, const Entry& table, ProblemBuilder& builder) {
  const Options options = plain_options(reading, table, "[[data]]");
  check_source_of_data(table);
  if (const Entry* values = table.find("values")) {
    make_up_data(*values, options, builder);
    return;
  }
  const Names names = builder.draft().symbols.names();
  const std::vector<std::string>& wanted = options.has("fields") ? options.texts("fields") : names.fields;
  if (wanted.empty()) {
    refuse(table.where, "`fields` is empty");
  }
  for (const std::string& name : wanted) {
    field_index(name, names, table.where);
  }
  const ReferenceValues read = read_values(reading, table, options, builder.domain(), wanted, names);
  for (std::size_t i = 0; i < read.names.size(); ++i) {
    const std::vector<std::size_t> rows = filled_rows(read.values[i]);
    builder.data({std::filesystem::path(options.text("file")).filename().string(),
                  field_index(read.names[i], names, table.where), select_rows(read.points, rows),
                  select_rows(read.values[i], rows),
                  options.has("noise") ? std::optional(options.number("noise")) : std::nullopt,
                  options.boolean("redraw_noise")});
  }
}

ReferenceValues read_reference(Reading& reading, const Entry& table, const Problem& problem) {
  const Names names = problem.names();
  return read_values(reading, table, plain_options(reading, table, "[reference]"), problem.domain, sought_names(names),
                     names);
}

} // namespace pwnn
