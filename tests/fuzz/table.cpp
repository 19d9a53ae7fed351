#include "pwnn/table.hpp"
#include "fuzz/target.hpp"

using namespace pwnn;

void read_input(std::string_view bytes) {
  const Table table = parse_table(bytes, "input", {{"x", "u"}});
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
