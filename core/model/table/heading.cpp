#include "model/table/heading.hpp"

#include "base/text.hpp"
#include "model/table/cell.hpp"
#include "model/table/records.hpp"

#include <algorithm>
#include <array>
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
    std::string_view item = heading.substr(start + 1, end - start - 1);
    item.remove_prefix(item.find(':') < item.find('=') ? item.find(':') + 1 : 0); // A sweep numbers its cases.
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
  stacked.headings.resize(width);
  stacked.time_origins.resize(width);
  stacked.units.resize(width);
  std::size_t to = 0;
  for (const std::size_t from : columns) {
    stacked.names[to] = table.names[from];
    stacked.headings[to] = trimmed(std::string_view(table.headings[from]).substr(0, table.headings[from].find('@')));
    stacked.time_origins[to] = table.time_origins[from];
    stacked.units[to] = table.units[from];
    stacked.columns[to].insert(stacked.columns[to].end(), table.columns[from].begin(), table.columns[from].end());
    if (!stacked.faults[to]) {
      stacked.faults[to] = table.faults[from];
    }
    ++to;
  }
  for (const auto& [name, value] : values) {
    stacked.names[to] = stacked.headings[to] = name;
    stacked.columns[to].insert(stacked.columns[to].end(), table.rows(), value);
    ++to;
  }
  stacked.lines.insert(stacked.lines.end(), table.lines.begin(), table.lines.end());
}

int bracket_change(std::string_view word) {
  int change = 0;
  for (const char c : word) {
    change += (c == '(' || c == '[' || c == '{' ? 1 : 0) - (c == ')' || c == ']' || c == '}' ? 1 : 0);
  }
  return change;
}

std::vector<std::string_view> words_of(std::string_view text) {
  std::vector<std::string_view> words;
  while (!(text = trimmed(text)).empty()) {
    words.push_back(text.substr(0, text.find(' ')));
    text.remove_prefix(words.back().size());
  }
  return words;
}

} // namespace

std::string column_name(std::string_view heading) {
  if (heading.size() > 2 && heading.starts_with('\'') && heading.ends_with('\'')) {
    heading = heading.substr(1, heading.size() - 2);
  }
  std::size_t end = heading.find_first_of("([{@\n", 1);
  for (const std::string_view separator : {" /", " in ", ", ", "..", "（", "［", "【"}) {
    end = std::min(end, heading.find(separator, 1));
  }
  // "T/K" has a unit, but "u/dx" and "du/dx" must not pass for anything else than they are.
  if (const std::size_t slash = heading.find('/'); slash < end && !heading.substr(slash).starts_with("/d")) {
    end = slash;
  }
  return std::string(trimmed(heading.substr(0, end)));
}

std::string column_unit(std::string_view heading) {
  const std::string name = column_name(heading);
  std::string_view rest = heading.substr(0, heading.find('@'));
  rest = trimmed(rest.substr(std::min(rest.find(name), rest.size())));
  rest = trimmed(rest.substr(std::min(name.size(), rest.size())));
  return bare_unit(rest.substr(rest.starts_with("in ") ? 2 : 0));
}

std::string bare_unit(std::string_view text) {
  constexpr std::string_view around = " \n'\"()[]{}/,.";
  text.remove_prefix(std::min(text.find_first_not_of(around), text.size()));
  return std::string(text.substr(0, text.find_last_not_of(around) + 1));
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
    depth += bracket_change(word);
    continues = is_link || (word.ends_with(',') && word.find('=') != std::string_view::npos);
  }
  return headings;
}

std::vector<std::string> split_at_gaps(std::string_view text) {
  std::vector<std::string> headings;
  while (!text.empty()) {
    const std::size_t gap = std::min({text.find("  "), text.find('\t'), text.size()});
    headings.emplace_back(text.substr(0, gap));
    text = trimmed(text.substr(gap));
  }
  return headings;
}

std::vector<std::string> split_at_endings(std::string_view text) {
  // Every case has as many words as the last one, which is what tells a unit from the next heading.
  const std::size_t at = text.rfind('@');
  const std::size_t case_words = at == std::string_view::npos ? 0 : words_of(text.substr(at + 1)).size();
  std::vector<std::string> headings;
  for (const std::string& piece : split_at_gaps(text)) {
    const std::vector<std::string_view> words = words_of(piece);
    std::optional<std::size_t> last_word;
    int depth = 0;
    for (std::size_t k = 0, first = 0; k < words.size(); ++k) {
      depth += bracket_change(words[k]);
      last_word = words[k] == "@" ? std::optional(k + case_words) : last_word;
      const bool is_last = k + 1 == words.size();
      const bool closes = words[k].ends_with(')') || (k > first && words[k - 1].ends_with(':'));
      if (is_last || (last_word ? k == *last_word : closes && depth == 0 && words[k + 1].find_first_of("@(") != 0)) {
        headings.emplace_back(words[first].begin(), words[k].end());
        first = k + 1;
        last_word.reset();
      }
    }
  }
  return headings;
}

bool is_unit(std::string_view text) {
  static constexpr auto units = std::to_array<std::string_view>(
      {"m",      "s",      "g",    "k",   "c",    "f",      "n",       "j",      "w",   "v",    "a",     "h",
       "l",      "t",      "d",    "pa",  "hz",   "mol",    "bar",     "rad",    "deg", "degc", "degf",  "min",
       "sec",    "hr",     "in",   "ft",  "psi",  "ohm",    "rpm",     "ppm",    "au",  "unit", "meter", "metre",
       "second", "minute", "hour", "day", "year", "kelvin", "celsius", "degree", "volt"});
  const auto is_listed = [&](std::string_view word) { return std::ranges::find(units, word) != units.end(); };
  if (text.find_first_of("([") == 0) {
    return true;
  }
  const std::string lower = lower_case(text);
  constexpr std::string_view letters = "abcdefghijklmnopqrstuvwxyz";
  for (std::size_t start = lower.find_first_of(letters); start != std::string::npos;) {
    const std::size_t end = lower.find_first_not_of(letters, start);
    const std::string_view word = std::string_view(lower).substr(start, end - start);
    const bool has_prefix = word.find_first_of("pnumcdhkg") == 0 && is_listed(word.substr(1));
    if (!is_listed(word) && !has_prefix && !(word.ends_with('s') && is_listed(word.substr(0, word.size() - 1)))) {
      return false;
    }
    start = lower.find_first_of(letters, end);
  }
  // Without letters it is a sign such as "%", "℃" or "-", which has no digits.
  return text.find_first_of(lower.find_first_of(letters) == std::string::npos ? "?#0123456789" : "?#") ==
         std::string_view::npos;
}

Table stack_cases(Table table) {
  const std::vector<std::string>& headings = table.headings;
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
  stacked.account = table.account;
  stacked.warnings = table.warnings;
  for (const auto& [values, own] : cases) {
    std::vector<std::size_t> columns = shared;
    columns.insert(columns.end(), own.begin(), own.end());
    append_case(stacked, table, columns, values);
  }
  return stacked;
}

} // namespace pwnn::tabular
