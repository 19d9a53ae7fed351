#include "model/table/layout.hpp"

#include "base/text.hpp"
#include "model/table/formats.hpp"
#include "model/table/heading.hpp"
#include "model/table/moment.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <optional>
#include <tuple>

namespace pwnn::tabular {
namespace {

constexpr std::size_t most_remarks = 8;

std::vector<std::string> headings_of(const std::vector<std::string_view>& cells, char delimiter) {
  return delimiter == ' ' ? join_units(cells) : std::vector<std::string>(cells.begin(), cells.end());
}

std::string key_of(std::string_view heading) {
  return lower_case(column_name(heading));
}

/// LabVIEW names such a column even if no row has it.
bool names_remarks(const std::string& heading) {
  const std::string key = key_of(heading);
  return key.starts_with("comment") || key.starts_with("remark") || key == "note" || key == "notes";
}

bool counts_up(std::span<const std::string_view> cells, std::size_t from) {
  return std::ranges::all_of(cells, [&](std::string_view cell) { return cell == std::to_string(from++); });
}

/// Where the header and the data stand if one delimiter is the right one.
class Reading {
public:
  Reading(std::string_view text, char delimiter, const std::string& file, const TableHints& hints,
          const std::vector<std::string>& expected)
      : file_(file), hints_(hints), expected_(expected), delimiter_(delimiter),
        sample_(text, delimiter, file, hints.header.value_or(0)) {
    if (!has_numbers()) {
      return;
    }
    find_data();
    if (!hints.header) {
      find_header();
      prefer_names_above_units();
      prefer_earlier_copy();
    } else if (row(0).line == *hints.header) {
      header_ = as_header(row(0));
      header_.line = *hints.header;
    }
    if (!hints.header && !header_.known) {
      find_numbered_header();
    }
    apply_columns();
  }

  [[nodiscard]] bool has_numbers() const { return sample_.width > 0; }

  /// The right delimiter finds the header, and leaves the fewest digits inside text.
  [[nodiscard]] auto merit() const {
    const Layout found = layout();
    const auto regular = std::ranges::count_if(sample_.rows, [&](const Row& one) {
      return one.line >= found.first_line && one.cells.size() >= found.required &&
             filled_width(one.cells) <= found.headings.size();
    });
    // Splitting a heading such as "Channel 1" must not count as finding a number.
    const long digits = sample_.digits_without(header_.known ? header_.line : 0);
    return std::tuple(header_.known && sample_.width > 1, digits, regular, header_.known, sample_.width > 1);
  }

  [[nodiscard]] Layout layout() const {
    Layout found{delimiter_, header_.line, row(first_).line, header_.headings, 0, sample_.width};
    found.headings.resize(found.headings.empty() ? sample_.width : found.headings.size());
    found.required = found.headings.size();
    const auto is_remark = [&](std::size_t column) {
      const int balance = column < sample_.balance.size() ? sample_.balance[column] : 0;
      return balance < 0 || (balance == 0 && (found.headings[column].empty() || names_remarks(found.headings[column])));
    };
    while (delimiter_ != ' ' && found.required > 1 && found.headings.size() - found.required < most_remarks &&
           is_remark(found.required - 1)) {
      --found.required;
    }
    found.labels = sample_.is_numeric(0) ? HashLabels::None : sample_.labels;
    for (const Row& one : data()) {
      if (one.has_number()) {
        found.summaries.learn(one);
      }
    }
    found.doubts = doubts_;
    if (header_.lacks_first && sample_.is_numeric(0) && !row(first_).text.starts_with('"')) {
      found.doubts.emplace_back(header_.line,
                                "the header is one name short, so the first column is taken for row numbers");
    }
    return found;
  }

private:
  struct Header {
    int line = 0;
    std::vector<std::string> headings = {};
    bool fits = false;        ///< It has a name for each column.
    bool known = false;       ///< It fits, and holds a name that is expected.
    bool plain = false;       ///< It is no comment.
    bool lacks_first = false; ///< The file has no heading over its row names.
  };

  [[nodiscard]] const Row& row(std::size_t index) const { return sample_.rows[index]; }
  [[nodiscard]] std::span<const Row> data() const { return std::span(sample_.rows).subspan(first_); }
  [[nodiscard]] bool is_expected(const std::string& heading) const {
    return std::ranges::count(expected_, key_of(heading)) > 0;
  }
  [[nodiscard]] bool has_columns() const {
    return hints_.insists_on_columns && hints_.columns.size() == sample_.filled;
  }

  /// Whether a line directly above the typical rows is a row with gaps or slips.
  [[nodiscard]] bool is_rough_row(const Row& one) const {
    std::size_t words = 0;
    std::size_t slips = 0;
    for (std::size_t i = 0; i < one.cells.size(); ++i) {
      const bool is_text = one.types[i] == Cell::Type::Text;
      const bool is_slip = one.types[i] == Cell::Type::Infinite || (is_text && is_mistyped_number(one.cells[i]));
      slips += is_slip && sample_.is_numeric(i) ? 1 : 0;
      words += is_text && !is_slip && (sample_.is_numeric(i) || i >= sample_.width) ? 1 : 0;
    }
    const bool has_time = one.cells.size() == sample_.width &&
                          std::ranges::any_of(one.cells, [](auto cell) { return read_moment(cell).has_value(); });
    const bool is_title =
        has_columns() && words > 0 && (one.cells.size() != sample_.width || 2 * words > sample_.width);
    return !is_title && (one.has_number() || has_time || (slips > 0 && slips >= words));
  }

  /// The data starts at the first typical row, or above it where rows with gaps or slips come first.
  void find_data() {
    const std::vector<Row>& rows = sample_.rows;
    auto anchor = std::ranges::find_if(rows, [&](const Row& one) { return sample_.is_typical(one); });
    if (anchor == rows.end()) {
      anchor = std::ranges::find_if(
          rows, [&](const Row& one) { return one.has_number() && one.types.size() == sample_.width; });
    }
    first_ = anchor - rows.begin();
    for (std::size_t i = first_; i-- > 0 && rows[i].line != hints_.header;) {
      if (rows[i].comment) {
        continue;
      }
      if (!is_rough_row(rows[i]) || as_header(rows[i]).known) {
        return;
      }
      first_ = i;
    }
  }

  /// The nearest row above the data that makes the best header. Units and rules may stand between the two.
  void find_header() {
    const auto rank = [](const Header& header) { return std::tuple(header.known, header.fits, header.plain); };
    for (std::size_t i = first_; i-- > 0 && !header_.known;) {
      const Header header = as_header(row(i));
      // One that does not fit is kept too, for the rows to be refused: they must not pass for a table without names.
      const bool eligible = header.fits || (header.plain && filled_width(header.headings) > 1);
      if (eligible && (header_.line == 0 || rank(header) > rank(header_))) {
        header_ = header;
      }
      if (row(i).has_number()) {
        return;
      }
    }
  }

  /// The unit K passes for a name where the problem has a k. The line above then has more of the names.
  void prefer_names_above_units() {
    const auto found = std::ranges::find(sample_.rows, header_.line, &Row::line);
    if (found == sample_.rows.end() || found == sample_.rows.begin() ||
        !std::ranges::all_of(header_.headings, is_unit)) {
      return;
    }
    const auto names = [&](const Header& header) {
      return std::ranges::count_if(header.headings, [&](const std::string& heading) { return is_expected(heading); });
    };
    if (const Header above = as_header(*(found - 1)); above.known && above.plain && names(above) > names(header_)) {
      header_ = above;
    }
  }

  /// A header is repeated above each stretch of rows, and the first stretch may have no typical one.
  void prefer_earlier_copy() {
    const std::vector<Row>& rows = sample_.rows;
    const auto found = std::ranges::find(rows, header_.line, &Row::line);
    if (header_.known && found != rows.end()) {
      const auto earliest = std::ranges::find(rows, found->text, &Row::text);
      const auto start = std::find_if(earliest + 1, rows.end(), std::mem_fn(&Row::has_number)) - rows.begin();
      header_.line = earliest->line;
      first_ = earliest == found ? first_ : std::min<std::size_t>(first_, start);
    }
  }

  /// pandas calls columns 0, 1, 2 if they have no names, and leaves a gap over its index.
  void find_numbered_header() {
    const Row& top = row(first_);
    const bool has_index = top.cells.front().empty();
    const std::span numbers = std::span(top.cells).subspan(has_index ? 1 : 0);
    if (numbers.size() < 2 || !counts_up(numbers, 0) || data().size() < 2) {
      return;
    }
    const std::string cells = excerpt(top.text);
    if (!has_index && numbers.size() == 2 && (hints_.needs_every_row || starts_even_steps())) {
      doubts_.emplace_back(
          top.line, cells + " is taken for a row; if it is the header that pandas writes, remove it or set header = " +
                        std::to_string(top.line));
      return;
    }
    if (!has_index) {
      doubts_.emplace_back(
          top.line,
          cells + " is taken for the header that pandas writes; if it is a row, add a header or set header = 0");
    }
    header_ = {top.line, std::vector<std::string>(top.cells.size())};
    if (hints_.columns.size() == numbers.size()) {
      std::ranges::copy(hints_.columns, header_.headings.begin() + (has_index ? 1 : 0));
    } else if (hints_.columns.empty()) {
      header_.headings.assign(top.cells.begin(), top.cells.end());
    }
    ++first_;
  }

  /// Whether the first column goes 0, h, 2h.
  [[nodiscard]] bool starts_even_steps() const {
    if (data().size() < 3 || data()[1].cells.empty() || data()[2].cells.empty()) {
      return true;
    }
    const double step = read_cell(data()[1].cells[0]).value;
    return step != 0 && std::abs(read_cell(data()[2].cells[0]).value / step - 2) < 1e-3;
  }

  /// A line that has none of the expected names in another place than `columns` is a title, or a header to replace.
  void apply_columns() {
    if (!has_columns()) {
      return;
    }
    bool differs = false;
    for (std::size_t i = 0; i < header_.headings.size() && header_.fits; ++i) {
      const std::string& heading = header_.headings[i];
      const bool is_same = i < hints_.columns.size() && column_name(heading) == hints_.columns[i];
      if (is_expected(heading) && !is_same && !hints_.header) {
        return;
      }
      differs = differs || !is_same;
    }
    if (differs || !header_.fits) {
      header_.line = header_.known || hints_.header || header_.headings == hints_.columns ? header_.line : 0;
      header_.headings = hints_.columns;
      header_.headings.resize(sample_.width);
    }
  }

  [[nodiscard]] Header as_header(const Row& one) const {
    if (!one.comment) {
      Header header = best_split(one.line, one.cells, one.text, delimiter_);
      header.plain = true;
      return header;
    }
    // In a comment, "Columns:" may precede the names, and they need not use the data's delimiter.
    const std::size_t colon = one.text.find(": ");
    const bool has_lead = colon < one.text.find_first_of("@(,");
    const std::string_view text = has_lead ? trimmed(one.text.substr(colon + 1)) : one.text;
    for (const char delimiter : all_delimiters) {
      Header header = best_split(one.line, split_line(text, delimiter, file_), text, delimiter);
      // The commas in "T (K), Point: 1    T (K), Point: 2" are no delimiters.
      const auto has_gap = [](const std::string& heading) { return heading.find("  ") != std::string::npos; };
      if (delimiter == delimiter_ ? header.known || (header.fits && !has_lead)
                                  : header.known && std::ranges::none_of(header.headings, has_gap)) {
        return header;
      }
    }
    return {};
  }

  [[nodiscard]] Header best_split(int line, const std::vector<std::string_view>& cells, std::string_view text,
                                  char delimiter) const {
    Header plain = judge(line, headings_of(cells, delimiter));
    for (const auto split : {split_at_gaps, split_at_endings}) {
      if (Header other = plain.fits || delimiter != ' ' ? Header{} : judge(line, split(text)); other.fits) {
        return other;
      }
    }
    if (plain.headings.size() + 1 == sample_.width && !plain.fits) {
      std::vector<std::string> headings = plain.headings;
      headings.emplace(headings.begin());
      if (Header shifted = judge(line, std::move(headings)); shifted.known && has_row_names(line)) {
        shifted.lacks_first = true;
        return shifted;
      }
    }
    return plain;
  }

  /// As R writes them, with no heading: labels, numbers in quotes, or the rows' numbers.
  [[nodiscard]] bool has_row_names(int header_line) const {
    std::vector<std::string_view> names;
    bool are_quoted = true;
    for (const Row& one : sample_.rows) {
      if (one.line > header_line && one.has_number()) {
        names.push_back(one.cells.front());
        are_quoted = are_quoted && one.text.starts_with('"') && !one.text.ends_with('"');
      }
    }
    // Between commas, an extra cell is more likely half of a number.
    return are_quoted || !sample_.is_numeric(0) ||
           (delimiter_ != ',' && names.size() > 1 && (counts_up(names, 0) || counts_up(names, 1)));
  }

  [[nodiscard]] Header judge(int line, std::vector<std::string> headings) const {
    Header header{line, std::move(headings)};
    const std::size_t named = filled_width(header.headings);
    const std::size_t spare = named > 0 && delimiter_ != ' ' && names_remarks(header.headings[named - 1]) ? 1 : 0;
    header.fits = header.headings.size() >= sample_.filled &&
                  named <= std::max(sample_.width, sample_.balance.size()) + spare && 2 * named > sample_.usual;
    header.known =
        header.fits && std::ranges::any_of(header.headings, [&](const auto& one) { return is_expected(one); });
    return header;
  }

  const std::string& file_;
  const TableHints& hints_;
  const std::vector<std::string>& expected_;
  char delimiter_;
  Sample sample_;
  std::size_t first_ = 0;
  Header header_;
  std::vector<std::pair<int, std::string>> doubts_;
};

} // namespace

Layout detect_layout(std::string_view text, std::string_view delimiters, const std::string& file,
                     const TableHints& hints) {
  std::vector<std::string> expected = {"x", "y", "z", "t", "x1", "time", "x_value"};
  for (const std::vector<std::string>* names : {&hints.columns, &hints.expected}) {
    std::ranges::transform(*names, std::back_inserter(expected), key_of);
  }
  std::erase(expected, "");
  std::optional<Reading> best;
  for (const char delimiter : delimiters) {
    Reading reading(text, delimiter, file, hints, expected);
    if (reading.has_numbers() && (!best || reading.merit() > best->merit())) {
      best.emplace(std::move(reading));
    }
  }
  if (!best) {
    throw InputError({file}, "no rows of numbers found; a table is a line of column names, then rows of numbers "
                             "separated by commas, semicolons, tabs or spaces");
  }
  return best->layout();
}

} // namespace pwnn::tabular
