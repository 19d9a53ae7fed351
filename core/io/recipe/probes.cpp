#include "io/recipe/probes.hpp"

#include "base/limits.hpp"
#include "base/wording.hpp"
#include "io/recipe/tables.hpp"

#include <algorithm>
#include <cmath>
#include <map>

namespace pwnn {
namespace {

using Coordinates = std::map<std::string, double>;

struct Probe {
  std::size_t column = 0;
  std::string field;
  Coordinates position;
};

Coordinates read_coordinates(Reading& reading, const Entry& table, const Table& data, const Names& names) {
  std::vector<std::string> reserved = names.fields;
  reserved.insert(reserved.end(), names.axes.begin(), names.axes.end());
  Coordinates coordinates;
  for (const Entry& entry : table.children) {
    if (std::ranges::count(names.axes, entry.key) == 0) {
      continue;
    }
    if (data.find_axis(entry.key, reserved)) {
      refuse(entry.key_where,
             in_quotes(entry.key) + " is given twice: here, and as a column of " + data.file + " or under `at`");
    }
    coordinates[entry.key] = reading.number(entry);
  }
  return coordinates;
}

Probe read_probe(Reading& reading, const Entry& entry, const Table& data, const Names& names,
                 const std::vector<std::string>& fields) {
  if (!entry.is_table()) {
    entry.refuse_type("a position, as in { " + names.axes.front() + " = 0.5 }");
  }
  std::vector<std::string> keys = names.axes;
  keys.emplace_back("field");
  check_keys(entry, keys, "the probe " + in_quotes(entry.key));
  const Entry* field = entry.find("field");
  if (field != nullptr ? std::ranges::count(fields, field->as_text()) == 0 : fields.size() != 1) {
    refuse(entry.key_where, "say which of " + joined(fields) + " the probe " + in_quotes(entry.key) +
                                " measures, as in field = \"" + fields.front() + '"');
  }
  Probe probe{column_headed(data, entry.key, entry.key_where), field != nullptr ? field->text : fields.front(),
              read_coordinates(reading, entry, data, names)};
  data.check_use(probe.column, probe.field);
  return probe;
}

void add_column(Table& table, const std::string& name, std::vector<double> values) {
  table.names.push_back(name);
  table.headings.push_back(name);
  table.columns.push_back(std::move(values));
  table.faults.emplace_back();
  table.time_origins.emplace_back();
  table.units.emplace_back();
}

Table stacked(const Table& data, const std::vector<Probe>& probes) {
  std::map<std::string, std::vector<double>> added;
  for (std::size_t k = 0; k < probes.size(); ++k) {
    const auto block = [&](const std::string& name) {
      return added.try_emplace(name, probes.size() * data.rows(), NAN).first->second.data() + k * data.rows();
    };
    std::ranges::copy(data.columns[probes[k].column], block(probes[k].field));
    for (const auto& [axis, value] : probes[k].position) {
      std::fill_n(block(axis), data.rows(), value);
    }
  }
  const auto repeated = [&](const auto& values) {
    std::decay_t<decltype(values)> all;
    std::ranges::for_each(probes, [&](const Probe&) { all.insert(all.end(), values.begin(), values.end()); });
    return all;
  };
  Table table{data.file, {}, {}, repeated(data.lines)};
  for (std::size_t column = 0; column < data.columns.size(); ++column) {
    if (std::ranges::count(probes, column, &Probe::column) == 0) {
      // "T (outer)" is no probe, even where the probes measure T.
      const bool is_taken = added.contains(data.names[column]);
      add_column(table, is_taken ? "column " + std::to_string(column + 1) : data.names[column],
                 repeated(data.columns[column]));
      table.faults.back() = data.faults[column];
      table.time_origins.back() = data.time_origins[column];
      table.units.back() = data.units[column];
    }
  }
  for (auto& [name, values] : added) {
    add_column(table, name, std::move(values));
  }
  return table;
}

} // namespace

std::vector<std::string> probe_headings(const Entry& table) {
  std::vector<std::string> headings;
  if (const Entry* probes = table.find("probes")) {
    std::ranges::transform(probes->as_table(), std::back_inserter(headings), &Entry::key);
  }
  return headings;
}

Table place_probes(Reading& reading, const Entry& table, Table data, const Names& names,
                   const std::vector<std::string>& fields) {
  if (const Entry* at = table.find("at")) {
    check_keys(*at, names.axes, "`at`");
    for (const auto& [axis, value] : read_coordinates(reading, *at, data, names)) {
      add_column(data, axis, std::vector(data.rows(), value));
    }
  }
  const Entry* listed = table.find("probes");
  if (listed == nullptr) {
    return data;
  }
  if (listed->children.empty() || listed->children.size() * data.rows() > limits::points) {
    refuse(listed->where,
           "`probes` must name a column, and may give " + std::to_string(limits::points) + " values at most");
  }
  std::vector<Probe> probes;
  for (const Entry& entry : listed->children) {
    probes.push_back(read_probe(reading, entry, data, names, fields));
    const auto axis = &Coordinates::value_type::first;
    if (!std::ranges::equal(probes.back().position, probes.front().position, {}, axis, axis)) {
      refuse(entry.key_where, "the probe " + in_quotes(entry.key) + " must have the same coordinates as the first one");
    }
    if (std::ranges::count(probes, probes.back().column, &Probe::column) > 1) {
      refuse(entry.key_where, "the probe " + in_quotes(entry.key) + " names the column of another one");
    }
  }
  return stacked(data, probes);
}

} // namespace pwnn
