#include "model/table/units.hpp"

#include "base/text.hpp"
#include "model/table/heading.hpp"

#include <algorithm>
#include <map>

namespace pwnn::tabular {

std::optional<KnownUnit> known_unit(std::string_view unit) {
  // The two spellings of micro are the sign and the Greek letter.
  static const std::map<std::string_view, double> lengths = {
      {"nm", 1e-9}, {"um", 1e-6}, {"\u00b5m", 1e-6}, {"\u03bcm", 1e-6}, {"mm", 1e-3},  {"cm", 1e-2},
      {"dm", 0.1},  {"m", 1},     {"km", 1e3},       {"in", 0.0254},    {"ft", 0.3048}};
  static const std::map<std::string_view, double> times = {
      {"ns", 1e-9}, {"us", 1e-6}, {"\u00b5s", 1e-6}, {"\u03bcs", 1e-6}, {"ms", 1e-3},    {"s", 1},        {"sec", 1},
      {"min", 60},  {"h", 3600},  {"hr", 3600},      {"d", 86'400},     {"day", 86'400}, {"days", 86'400}};
  if (lengths.contains(unit)) {
    return KnownUnit{lengths.at(unit), "metres"};
  }
  return times.contains(unit) ? std::optional(KnownUnit{times.at(unit), "seconds"}) : std::nullopt;
}

void adopt_units(Table& table, const Record& record) {
  constexpr std::string_view comsol_key = "Length unit";
  for (std::size_t column = 0; column < table.units.size(); ++column) {
    if (!table.units[column].empty()) {
      continue;
    }
    if (record.cells.size() == table.units.size()) {
      const std::string unit = bare_unit(record.cells[column]);
      table.units[column] = unit.find_first_not_of("-=:+_") == std::string::npos ? "" : unit; // A rule is none.
    } else if (record.comment && record.text.starts_with(comsol_key)) {
      const std::string name = lower_case(table.names[column]);
      const std::string_view rest = record.text.substr(comsol_key.size());
      if (name == "x" || name == "y" || name == "z" || name == "r") {
        table.units[column] = bare_unit(rest.substr(std::min(rest.find_first_not_of(":; \t"), rest.size())));
      }
    }
  }
}

} // namespace pwnn::tabular
