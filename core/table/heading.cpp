#include "table/heading.hpp"

#include "table/cell.hpp"
#include "table/records.hpp"

#include <algorithm>
#include <map>
#include <utility>

namespace pwnn::tabular {
namespace {

/// The values after the "@" of a heading, by name.
using Case = std::vector<std::pair<std::string, double>>;

/// Empty unless the heading ends in "@ name=value, name=value".
Case case_of(std::string_view heading) {
  Case values;
  for (std::size_t start = heading.find('@'); start != std::string_view::npos;) {
    const std::size_t end = heading.find_first_of(",;", start + 1);
    const std::string_view item = heading.substr(start + 1, end - start - 1);
    const std::size_t equals = item.find('=');
    if (equals == std::string_view::npos) {
      return {};
    }
    const std::string_view value = trimmed(item.substr(equals + 1));
    const Cell cell = read_cell(value.substr(0, value.find_first_of(" [")));
    if (cell.type != Cell::Type::Number) {
      return {};
    }
    values.emplace_back(trimmed(item.substr(0, equals)), cell.value);
    start = end;
  }
  return values;
}

/// The columns of each case. Those of the empty case, the coordinates, belong to all.
using Cases = std::map<Case, std::vector<std::size_t>>;

bool have_same_columns(const Cases& cases, const Table& table) {
  const auto& first = *cases.begin();
  const auto name = [&](std::size_t column) { return table.names[column]; };
  return std::ranges::all_of(cases, [&](const auto& other) {
    return std::ranges::equal(first.first, other.first, {}, &Case::value_type::first, &Case::value_type::first) &&
           std::ranges::equal(first.second, other.second, {}, name, name);
  });
}

void append_case(Table& stacked, const Table& table, const std::vector<std::size_t>& columns, const Case& values) {
  const std::size_t width = columns.size() + values.size();
  stacked.names.resize(width);
  stacked.columns.resize(width);
  stacked.faults.resize(width);
  std::size_t to = 0;
  for (const std::size_t from : columns) {
    stacked.names[to] = table.names[from];
    stacked.columns[to].insert(stacked.columns[to].end(), table.columns[from].begin(), table.columns[from].end());
    if (!stacked.faults[to]) {
      stacked.faults[to] = table.faults[from];
    }
    ++to;
  }
  for (const auto& [name, value] : values) {
    stacked.names[to] = name;
    stacked.columns[to].insert(stacked.columns[to].end(), table.rows(), value);
    ++to;
  }
  stacked.lines.insert(stacked.lines.end(), table.lines.begin(), table.lines.end());
}

} // namespace

std::string column_name(std::string_view heading) {
  if (heading.size() > 2 && heading.starts_with('\'') && heading.ends_with('\'')) {
    heading = heading.substr(1, heading.size() - 2);
  }
  std::size_t end = heading.find_first_of("([{@\n", 1);
  for (const std::string_view separator : {" /", " in ", ", "}) {
    end = std::min(end, heading.find(separator));
  }
  // "T/K" has a unit, but "u/dx" and "du/dx" must not pass for anything else than they are.
  if (const std::size_t slash = heading.find('/'); slash < end && !heading.substr(slash).starts_with("/d")) {
    end = slash;
  }
  return std::string(trimmed(heading.substr(0, end)));
}

std::vector<std::string> join_units(const std::vector<std::string_view>& words) {
  std::vector<std::string> headings;
  int depth = 0;
  bool continues = false;
  for (const std::string_view word : words) {
    const bool is_link = word == "@" || word == "/" || word == "in";
    if (!headings.empty() && (depth > 0 || continues || is_link || word.find_first_of("([{") == 0)) {
      headings.back().append(" ").append(word);
    } else {
      headings.emplace_back(word);
    }
    for (const char c : word) {
      depth += (c == '(' || c == '[' || c == '{' ? 1 : 0) - (c == ')' || c == ']' || c == '}' ? 1 : 0);
    }
    continues = is_link || (word.ends_with(',') && word.find('=') != std::string_view::npos);
  }
  return headings;
}

Table stack_cases(Table table, const std::vector<std::string>& headings) {
  constexpr std::size_t most_shared = 16; // They are repeated for every case.
  Cases cases;
  for (std::size_t column = 0; column < headings.size(); ++column) {
    cases[case_of(headings[column])].push_back(column);
  }
  const std::vector<std::size_t> shared = cases[{}];
  cases.erase(Case{});
  if (cases.empty() || shared.size() + cases.begin()->first.size() > most_shared || !have_same_columns(cases, table)) {
    return table;
  }
  Table stacked;
  stacked.file = table.file;
  for (const auto& [values, own] : cases) {
    std::vector<std::size_t> columns = shared;
    columns.insert(columns.end(), own.begin(), own.end());
    append_case(stacked, table, columns, values);
  }
  return stacked;
}

} // namespace pwnn::tabular
