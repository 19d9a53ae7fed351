#include "pwnn/table.hpp"
#include "fuzz/target.hpp"

using namespace pwnn;

namespace {

/// The input's length chooses among the keys, so that a seed stays a valid file.
TableHints hints_for(std::size_t choice) {
  return {.columns = {"x", "u"},
          .insists_on_columns = choice % 2 == 0,
          .header = choice % 5 == 0 ? std::optional(static_cast<int>(choice % 3)) : std::nullopt,
          .time_format = choice % 3 == 0 ? "m:s" : "",
          .start = choice % 7 == 0 ? "10:00" : "",
          .needs_every_row = choice % 11 == 0};
}

} // namespace

void read_input(std::string_view bytes) {
  const Table table = parse_table(bytes, "input", hints_for(bytes.size()));
  if (table.names.size() != table.columns.size()) {
    throw std::logic_error("a column has no name");
  }
  for (const std::vector<double>& column : table.columns) {
    if (column.size() != table.rows()) {
      throw std::logic_error("a column is shorter than the table");
    }
  }
  const Points points =
      table.points(table.find("y") ? std::vector<std::string>{"x", "y"} : std::vector<std::string>{"x"});
  if (const auto values = table.find("u")) {
    static_cast<void>(interpolate("u", points, table.columns[*values])->value(std::vector(points.columns, 0.5)));
  }
}
