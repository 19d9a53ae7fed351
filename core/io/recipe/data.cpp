#include "base/wording.hpp"
#include "io/recipe/probes.hpp"
#include "io/recipe/readers.hpp"
#include "io/recipe/table_scale.hpp"
#include "io/recipe/tables.hpp"
#include "model/problem/draft.hpp"
#include "model/problem/exact.hpp"
#include "model/table/formats.hpp"

#include <algorithm>
#include <cmath>

namespace pwnn {
namespace {

// Coordinates in files are often rounded to a few digits, which puts points of a curved boundary just outside.
constexpr double outside_tolerance = 1e-3;

bool has(const std::vector<std::string>& names, const std::string& name) {
  return std::find(names.begin(), names.end(), name) != names.end();
}

/// For each axis whose unit is in doubt, or with `or_outside` along which points leave the domain.
std::vector<std::string> doubts_about_units(const Table& data, const Domain& domain,
                                            const std::vector<std::string>& reserved, bool or_outside) {
  std::vector<std::string> doubts;
  for (int axis = 0; axis < std::ssize(domain.axis_names()); ++axis) {
    const AxisColumn column(data, domain, axis, reserved);
    if (column.suggests_other_unit() || (or_outside && column.sticks_out())) {
      doubts.push_back(column.comparison());
    }
  }
  return doubts;
}

std::vector<std::size_t> rows_inside(Reading& reading, const Table& data, const Points& points, const Domain& domain,
                                     const std::vector<std::string>& reserved, bool skip_outside) {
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
      std::vector<std::string> sentences = doubts_about_units(data, domain, reserved, true);
      sentences.insert(sentences.begin(),
                       fact + "; check the units, or write outside = \"skip\" to leave such points out");
      refuse(where, joined(sentences, ". The column "));
    }
    reading.warnings.emplace_back(InputError(where, fact + "; such points are left out").what());
  }
  for (const std::string& doubt : doubts_about_units(data, domain, reserved, false)) {
    reading.warnings.push_back(data.file + ": " + doubt);
  }
  return rows;
}

void check_has_space(const Table& data, const Domain& domain, const std::vector<std::string>& reserved) {
  const bool has_names = !std::ranges::all_of(data.names, &std::string::empty);
  for (int index = 0; index < domain.frame().space && has_names; ++index) {
    if (const std::string& axis = domain.axis_names()[index]; !data.find_axis(axis, reserved)) {
      refuse({data.file}, "there is no column " + in_quotes(axis) + "; the columns are " + joined(data.names) +
                              ". Choose one with rename = { " + axis + " = \"...\" }, fix it with at = { " + axis +
                              " = 0.5 }, or give each column its position with probes = { " +
                              in_quotes(data.headings.back()) + " = { " + axis + " = 0.5 } }");
    }
  }
}

std::vector<std::size_t> measured_columns(const Table& data, const std::vector<std::string>& wanted,
                                          const std::vector<std::string>& reserved) {
  std::vector<std::size_t> columns;
  for (const std::string& name : wanted) {
    if (const auto column = data.find(name, reserved); column && !filled_rows(data.columns[*column]).empty()) {
      columns.push_back(*column);
    }
  }
  return columns;
}

/// Those with a value or a whole point. The others belong to a longer series, or to a note beside the table.
std::vector<std::size_t> own_rows(const Table& data, const std::vector<std::size_t>& measured,
                                  const std::vector<std::string>& axes, const std::vector<std::string>& reserved) {
  std::vector<std::size_t> coordinates;
  for (const std::string& axis : axes) {
    if (const std::optional<std::size_t> column = tabular::coordinate_column(data, axis, reserved)) {
      coordinates.push_back(*column);
    }
  }
  std::vector<std::size_t> rows;
  for (std::size_t row = 0; row < data.rows(); ++row) {
    const auto is_filled = [&](std::size_t column) { return !std::isnan(data.columns[column][row]); };
    if (std::ranges::any_of(measured, is_filled) || std::ranges::all_of(coordinates, is_filled)) {
      rows.push_back(row);
    }
  }
  return rows;
}

// The columns of a file that are among `wanted`, at its points in the domain.
ReferenceValues read_values(Reading& reading, const Entry& table, const Options& options, const Domain& domain,
                            const std::vector<std::string>& wanted, const Names& names) {
  std::vector<std::string> reserved = sought_names(names);
  reserved.insert(reserved.end(), names.axes.begin(), names.axes.end());
  std::vector<std::string> expected = probe_headings(table);
  expected.insert(expected.end(), reserved.begin(), reserved.end());
  Table data = place_probes(reading, table, read_file_of(reading, table, options, expected), names, wanted);
  check_has_space(data, domain, reserved);
  const std::vector<std::size_t> measured = measured_columns(data, wanted, reserved);
  std::ranges::for_each(measured, [&](std::size_t column) { account_for_gaps(reading, data, column); });
  if (!measured.empty()) {
    const std::vector<std::size_t> own = own_rows(data, measured, names.axes, reserved);
    data = select_rows(std::move(data), own);
  }
  const Points points = points_of(reading, data, names.axes, reserved);
  const std::vector<std::size_t> rows =
      rows_inside(reading, data, points, domain, reserved, options.text("outside") == "skip");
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
  const auto named = data.names.size() - std::ranges::count(data.names, "");
  if (!options.has("fields") && named > names.axes.size() + result.names.size()) {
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
  std::vector<std::string> others = {"points", "boundary_points", "seed"};
  if (values != nullptr) {
    others = option_names(keys_of("[reference]"));
    others.emplace_back("fields");
  }
  for (const Entry& entry : table.children) {
    if (has(others, entry.key)) {
      refuse(entry.key_where,
             in_quotes(entry.key) + " does not go with " + (values != nullptr ? "`values`" : "`file`"));
    }
  }
}

} // namespace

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
