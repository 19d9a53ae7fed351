#include "base/number.hpp"
#include "base/text.hpp"
#include "base/wording.hpp"
#include "model/table/account.hpp"
#include "model/table/cell.hpp"
#include "model/table/formats.hpp"
#include "model/table/records.hpp"

#include <algorithm>
#include <cmath>

namespace pwnn::tabular {
namespace {

constexpr std::string_view separators = " \t,";
constexpr int lines_before_variables = 20;

/// Takes the next word off the line. Text in quotes or round brackets is one word, and so is "=".
std::string_view take_word(std::string_view& line) {
  line.remove_prefix(std::min(line.find_first_not_of(separators), line.size()));
  const bool is_enclosed = line.starts_with('"') || line.starts_with('(');
  const std::size_t end = is_enclosed             ? line.find(line[0] == '"' ? '"' : ')', 1)
                          : line.starts_with('=') ? 1
                                                  : line.find_first_of(" \t,=");
  const std::string_view word = is_enclosed ? line.substr(1, end - 1) : line.substr(0, end);
  line.remove_prefix(std::min(line.size(), end == std::string_view::npos ? end : end + (is_enclosed ? 1 : 0)));
  return word;
}

bool has_word(std::string_view line) {
  return line.find_first_not_of(separators) != std::string_view::npos;
}

std::string_view take_line(std::string_view& text) {
  const std::string_view line = text.substr(0, text.find('\n'));
  text.remove_prefix(std::min(text.size(), line.size() + 1));
  return trimmed(line);
}

struct Zone {
  int line = 0;
  std::map<std::string, std::string> keys = {}; ///< In lower case.
  std::vector<double> values = {};
  std::vector<int> lines = {}; ///< Of each value.
};

class TecplotFile {
public:
  explicit TecplotFile(const std::string& file) : file_(file) {}

  Table read(std::string_view text) && {
    while (!text.empty()) {
      ++line_;
      account_.add(read_line(take_line(text)), line_);
    }
    close_zone();
    if (table_.rows() == 0) {
      refuse({file_}, "this Tecplot file has no rows of numbers");
    }
    if (has_times_ && std::ranges::none_of(
                          table_.names, [](const auto& name) { return name == "t" || lower_case(name) == "time"; })) {
      table_.names.emplace_back("t");
      table_.headings.emplace_back("SOLUTIONTIME");
      table_.columns.push_back(std::move(times_));
      table_.faults.emplace_back();
      table_.time_origins.emplace_back();
    }
    account_.render(table_);
    return std::move(table_);
  }

private:
  LineUse read_line(std::string_view line) {
    if (!has_word(line) || line.starts_with('#')) {
      return line.starts_with('#') ? LineUse::Comment : LineUse::Blank;
    }
    std::string_view rest = line;
    const std::string_view first = take_word(rest);
    if (!line.starts_with('"') && (read_cell(first).type != Cell::Type::Text || is_mistyped_number(first))) {
      return read_values(line);
    }
    const std::string keyword = lower_case(first);
    if (keyword == "variables" && headings_.empty()) {
      take_word(rest);
      return read_variables(rest);
    }
    if (line.starts_with('"') && zone_.line == 0) {
      return read_variables(line);
    }
    if (keyword == "zone") {
      close_zone();
      zone_ = {line_};
      read_keys(rest);
    } else if (line.find('=') == std::string_view::npos) {
      refuse({file_, line_}, excerpt(line) + " is neither numbers nor a record of a Tecplot file");
    } else if (zone_.line > 0 && zone_.values.empty()) {
      read_keys(line);
    }
    return LineUse::Preamble;
  }

  LineUse read_variables(std::string_view line) {
    while (has_word(line) && headings_.size() <= column_limit) {
      headings_.emplace_back(take_word(line));
    }
    if (headings_.size() > column_limit) {
      refuse({file_, line_}, "a table may have " + std::to_string(column_limit) + " columns at most");
    }
    return LineUse::Header;
  }

  void read_keys(std::string_view line) {
    for (std::string_view key; has_word(line);) {
      const std::string_view word = take_word(line);
      if (word == "=") {
        zone_.keys[lower_case(key)] = lower_case(take_word(line));
      }
      key = word;
    }
    points_ = count_points();
  }

  [[nodiscard]] std::string key(const std::string& name, const std::string& older_name = "") const {
    const auto found = zone_.keys.contains(name) ? zone_.keys.find(name) : zone_.keys.find(older_name);
    return found == zone_.keys.end() ? "" : found->second;
  }

  [[nodiscard]] bool has_elements() const { return !key("elements", "e").empty(); }

  /// 0 if the zone does not say.
  [[nodiscard]] double count_points() const {
    const auto count = [](const std::string& text) { return exact_number<unsigned>(text).value_or(0); };
    return has_elements() ? count(key("nodes", "n"))
                          : 1.0 * count(key("i")) * std::max(count(key("j")), 1U) * std::max(count(key("k")), 1U);
  }

  [[nodiscard]] double expected_values() const { return points_ * static_cast<double>(headings_.size()); }

  LineUse read_values(std::string_view line) {
    if (static_cast<double>(zone_.values.size()) == expected_values() && has_elements()) {
      return LineUse::Connectivity;
    }
    const std::size_t before = zone_.values.size();
    while (has_word(line)) {
      const std::string_view word = take_word(line);
      const Cell cell = read_cell(word);
      if (cell.type != Cell::Type::Number && cell.type != Cell::Type::Missing) {
        refuse({file_, line_}, excerpt(word) + " is not a finite number");
      }
      zone_.values.push_back(cell.type == Cell::Type::Number ? cell.value : NAN);
      zone_.lines.push_back(line_);
    }
    const std::size_t count = zone_.values.size() - before;
    if (count != headings_.size() && (points_ == 0 || key("datapacking", "f").empty())) {
      refuse({file_, line_}, "this row has " + counted(count, "cell") + ", but VARIABLES names " +
                                 std::to_string(headings_.size()) +
                                 "; for another layout the ZONE needs its size and DATAPACKING");
    }
    return LineUse::Row;
  }

  void close_zone() {
    if (table_.columns.empty()) {
      table_ = empty_table(file_, headings_);
    }
    if (key("varlocation").find("cellcentered") != std::string::npos || !key("varsharelist", "d").empty() ||
        !key("passivevarlist").empty()) {
      refuse({file_, zone_.line}, "this zone has cell-centred, shared or passive variables; export all at the nodes");
    }
    if (points_ > 0 && static_cast<double>(zone_.values.size()) != expected_values()) {
      refuse({file_, zone_.line}, "this zone has " + counted(zone_.values.size(), "value") +
                                      ", but its size asks for " + rounded(expected_values()));
    }
    const std::size_t width = headings_.size();
    if (width == 0 || width != table_.columns.size()) {
      refuse({file_, line_}, "VARIABLES must name the columns before the first zone");
    }
    const std::size_t rows = zone_.values.size() / width;
    const bool by_columns = key("datapacking", "f").ends_with("block");
    const Cell time = read_cell(key("solutiontime"));
    for (std::size_t row = 0; row < rows; ++row) {
      for (std::size_t column = 0; column < width; ++column) {
        table_.columns[column].push_back(zone_.values[by_columns ? column * rows + row : row * width + column]);
      }
      table_.lines.push_back(zone_.lines[by_columns ? row : row * width]);
      times_.push_back(time.type == Cell::Type::Number ? time.value : NAN);
    }
    has_times_ = has_times_ || time.type == Cell::Type::Number;
  }

  const std::string& file_;
  int line_ = 0;
  std::vector<std::string> headings_;
  Zone zone_;
  double points_ = 0; ///< Of the zone.
  std::vector<double> times_;
  bool has_times_ = false;
  Account account_;
  Table table_;
};

} // namespace

bool is_tecplot(std::string_view text) {
  for (int count = 0; count < lines_before_variables && !text.empty();) {
    std::string_view line = take_line(text);
    if (line.empty() || line.starts_with('#')) {
      continue;
    }
    ++count;
    const std::string keyword = lower_case(take_word(line));
    if (take_word(line) != "=") {
      return false;
    }
    if (keyword == "variables") {
      return true;
    }
  }
  return false;
}

Table parse_tecplot(std::string_view text, const std::string& file) {
  return TecplotFile(file).read(text);
}

} // namespace pwnn::tabular
