#include "table/layout.hpp"

#include "base/text.hpp"
#include "pwnn/error.hpp"
#include "table/cell.hpp"
#include "table/heading.hpp"
#include "table/records.hpp"

#include <algorithm>
#include <map>
#include <optional>
#include <tuple>

namespace pwnn::tabular {
namespace {

constexpr std::string_view delimiters = "\t;|, ";
constexpr std::size_t sample_rows = 1000;
constexpr std::size_t sample_cells = 200'000;

struct Row : Record {
  std::vector<Cell::Type> types;

  [[nodiscard]] bool has_number() const { return std::ranges::count(types, Cell::Type::Number) > 0; }
};

template <class Cells> std::size_t filled_width(const Cells& cells) {
  std::size_t width = cells.size();
  while (width > 0 && cells[width - 1].empty()) {
    --width;
  }
  return width;
}

std::vector<std::string> headings_of(const std::vector<std::string_view>& cells, char delimiter) {
  return delimiter == ' ' ? join_units(cells) : std::vector<std::string>(cells.begin(), cells.end());
}

/// A mistyped number, unlike the unit "1/s".
bool starts_as_number(std::string_view cell) {
  cell.remove_prefix(cell.starts_with('-') ? 1 : 0);
  return !cell.empty() && is_digit(cell.front()) && !cell.starts_with("1/");
}

/// The top of the text as one delimiter splits it.
class Reading {
public:
  Reading(std::string_view text, char delimiter, const std::string& file, const std::vector<std::string>& expected)
      : file_(file), expected_(expected), delimiter_(delimiter) {
    read_sample(text);
    survey_columns();
    if (width_ > 0) {
      find_data();
      find_header();
    }
  }

  [[nodiscard]] bool has_numbers() const { return width_ > 0; }

  /// The right delimiter finds the header, and leaves the fewest digits inside text.
  [[nodiscard]] auto merit() const {
    const Layout found = layout();
    const auto regular = std::ranges::count_if(rows_, [&](const Row& row) {
      return row.line >= found.first_line && row.cells.size() >= found.required &&
             filled_width(row.cells) <= found.headings.size();
    });
    return std::tuple(header_.known && width_ > 1, digits_, regular, header_.known, width_ > 1);
  }

  [[nodiscard]] Layout layout() const {
    Layout found{delimiter_, header_.line, rows_[first_].line, header_.headings};
    if (header_.line == 0) {
      found.headings.resize(width_);
    }
    found.required = found.headings.size();
    const auto is_remark = [&](std::size_t column) {
      const int balance = column < balance_.size() ? balance_[column] : 0;
      return balance < 0 || (balance == 0 && found.headings[column].empty());
    };
    constexpr std::size_t most_remarks = 8;
    while (delimiter_ != ' ' && found.required > 1 && found.headings.size() - found.required < most_remarks &&
           is_remark(found.required - 1)) {
      --found.required;
    }
    return found;
  }

private:
  struct Header {
    int line = 0;
    std::vector<std::string> headings = {};
    bool fits = false;  ///< It has a name for each column.
    bool known = false; ///< It fits, and holds a name that is expected.
    bool plain = false; ///< It is no comment.
  };

  void read_sample(std::string_view text) {
    RecordReader reader(text, delimiter_, file_);
    std::size_t count = 0;
    std::size_t cells = 0;
    for (Row row; count < sample_rows && cells < sample_cells && reader.next(row); row.types.clear()) {
      for (const std::string_view cell : row.cells) {
        row.types.push_back(read_cell(cell).type);
        digits_ += row.types.back() == Cell::Type::Number ? std::ranges::count_if(cell, is_digit) : 0;
      }
      count += row.comment ? 0 : 1;
      cells += row.cells.size();
      if (!row.comment || rows_.size() < sample_cells) {
        rows_.push_back(row);
      }
    }
  }

  void survey_columns() {
    std::map<std::size_t, int> widths;
    int most = 0;
    for (const Row& row : rows_) {
      if (!row.has_number()) {
        continue;
      }
      balance_.resize(std::max(balance_.size(), row.types.size()));
      for (std::size_t i = 0; i < row.types.size(); ++i) {
        // Numbers count double, so that one slip in a table of two rows leaves its column numeric.
        balance_[i] += (row.types[i] == Cell::Type::Number ? 2 : 0) - (row.types[i] == Cell::Type::Text ? 1 : 0);
      }
      if (++widths[row.cells.size()] >= most) {
        most = widths[row.cells.size()];
        width_ = row.cells.size();
      }
    }
    for (const Row& row : rows_) {
      if (row.has_number() && row.cells.size() == width_) {
        filled_ = std::max(filled_, filled_width(row.cells));
      }
    }
  }

  /// Titles hold numbers too, but not in most of the numeric columns and without text in any.
  [[nodiscard]] bool is_typical(const Row& row) const {
    if (row.types.size() != width_) {
      return false;
    }
    int lead = 0;
    for (std::size_t i = 0; i < width_; ++i) {
      if (balance_[i] > 0 && row.types[i] == Cell::Type::Text) {
        return false;
      }
      if (balance_[i] > 0) {
        lead += row.types[i] == Cell::Type::Number ? 1 : -1;
      }
    }
    return lead > 0;
  }

  /// The data starts at the first typical row, or above it where rows with gaps or slips come first.
  void find_data() {
    auto anchor = std::ranges::find_if(rows_, [&](const Row& row) { return is_typical(row); });
    if (anchor == rows_.end()) {
      anchor =
          std::ranges::find_if(rows_, [&](const Row& row) { return row.has_number() && row.types.size() == width_; });
    }
    first_ = anchor - rows_.begin();
    for (std::size_t i = first_; i-- > 0;) {
      const Row& row = rows_[i];
      if (row.comment) {
        continue;
      }
      if ((!row.has_number() && !std::ranges::all_of(row.cells, starts_as_number)) || as_header(row).known) {
        return;
      }
      first_ = i;
    }
  }

  /// The nearest row above the data that makes the best header. Units and rules may stand between the two.
  void find_header() {
    const auto rank = [](const Header& header) { return std::tuple(header.known, header.fits, header.plain); };
    for (std::size_t i = first_; i-- > 0 && !header_.known;) {
      const Header header = as_header(rows_[i]);
      // One that does not fit is kept too, for the rows to be refused: they must not pass for a table without names.
      const bool eligible = header.fits || (header.plain && filled_width(header.headings) > 1);
      if (eligible && (header_.line == 0 || rank(header) > rank(header_))) {
        header_ = header;
      }
      if (rows_[i].has_number()) {
        return;
      }
    }
  }

  [[nodiscard]] Header as_header(const Row& row) const {
    if (!row.comment) {
      Header header = judge(row.line, headings_of(row.cells, delimiter_));
      if (!header.fits && delimiter_ == ' ') {
        header = std::max(header, judge(row.line, split_at_gaps(row.text)),
                          [](const Header& a, const Header& b) { return !a.fits && b.fits; });
      }
      header.plain = true;
      return header;
    }
    // In a comment, "Columns:" may precede the names, and they need not use the data's delimiter.
    const std::string_view text = row.text.substr(row.text.find(": ") + 1);
    for (const char delimiter : delimiters) {
      Record record;
      RecordReader(text, delimiter, file_).next(record);
      Header header = judge(row.line, headings_of(record.cells, delimiter));
      if (header.known || (header.fits && delimiter == delimiter_ && text.size() == row.text.size())) {
        return header;
      }
    }
    return {};
  }

  /// For headings of several words that are set apart by two blanks or more.
  static std::vector<std::string> split_at_gaps(std::string_view text) {
    std::vector<std::string> headings;
    while (!text.empty()) {
      const std::size_t gap = std::min(text.find("  "), text.size());
      headings.emplace_back(text.substr(0, gap));
      text = trimmed(text.substr(gap));
    }
    return headings;
  }

  [[nodiscard]] Header judge(int line, std::vector<std::string> headings) const {
    Header header{line, std::move(headings)};
    const std::size_t named = filled_width(header.headings);
    header.fits =
        header.headings.size() >= filled_ && named <= std::max(width_, balance_.size()) && 2 * named > filled_;
    header.known = header.fits && std::ranges::any_of(header.headings, [&](const std::string& heading) {
                     return std::ranges::count(expected_, lower_case(column_name(heading))) > 0;
                   });
    return header;
  }

  const std::string& file_;
  const std::vector<std::string>& expected_;
  char delimiter_;
  std::vector<Row> rows_;
  std::vector<int> balance_; ///< For each column: positive if it holds mostly numbers, negative if text.
  std::size_t width_ = 0;    ///< The commonest number of cells in a row with numbers.
  std::size_t filled_ = 0;   ///< The same without the columns at the end that are always empty.
  std::size_t first_ = 0;
  long digits_ = 0;
  Header header_;
};

} // namespace

Layout detect_layout(std::string_view text, const std::string& file, const std::vector<std::string>& expected) {
  std::vector<std::string> names = {"x", "y", "z", "t", "x1", "time"};
  for (const std::string& name : expected) {
    names.push_back(lower_case(name));
  }
  std::optional<Reading> best;
  for (const char delimiter : delimiters) {
    Reading reading(text, delimiter, file, names);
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
