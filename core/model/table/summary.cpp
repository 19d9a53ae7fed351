#include "model/table/summary.hpp"

#include "base/text.hpp"
#include "model/table/account.hpp"
#include "model/table/cell.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>

namespace pwnn::tabular {
namespace {

constexpr std::size_t longest_label = 60;
constexpr std::size_t closing_rows = 4;
/// A summary is often rounded to three digits.
constexpr double rounding = 2e-3;

using Words = std::set<std::string, std::less<>>;

/// In lower case as far as they are ASCII, without blanks and dots.
const Words& certain_words() {
  static const Words words = {"total",
                              "totals",
                              "subtotal",
                              "grandtotal",
                              "sum",
                              "mean",
                              "means",
                              "average",
                              "averages",
                              "avg",
                              "ave",
                              "median",
                              "std",
                              "stdev",
                              "stddev",
                              "stdeva",
                              "stdevp",
                              "stdevs",
                              "stderr",
                              "standarddeviation",
                              "standarderror",
                              "variance",
                              "mittelwert",
                              "durchschnitt",
                              "summe",
                              "gesamt",
                              "gesamtergebnis",
                              "standardabweichung",
                              "stabw",
                              "stdabw",
                              "varianz",
                              "moyenne",
                              "somme",
                              "écarttype",
                              "Écarttype",
                              "ecarttype",
                              "médiane",
                              "promedio",
                              "suma",
                              "média",
                              "soma",
                              "somma",
                              "totale",
                              "gemiddelde",
                              "totaal",
                              "średnia",
                              "Średnia",
                              "среднее",
                              "Среднее",
                              "сумма",
                              "Сумма",
                              "итого",
                              "Итого",
                              "平均",
                              "平均值",
                              "平均値",
                              "合計",
                              "合计",
                              "总计",
                              "標準偏差",
                              "标准差",
                              "평균",
                              "합계"};
  return words;
}

/// These may also name a probe, or be a remark.
const Words& possible_words() {
  static const Words words = {"min",   "max",   "minimum", "maximum", "sd",     "sem",    "var",    "rms",
                              "range", "count", "sigma",   "σ",       "media",  "mittel", "anzahl", "25%",
                              "50%",   "75%",   "最大",    "最小",    "最大値", "最小値"};
  return words;
}

/// These are too short to tell anything, except below a summary.
const Words& following_words() {
  static const Words words = {"n",     "s",    "se",  "cv", "cv%",   "%cv", "rsd",    "%rsd",  "rsd%", "dev", "err",
                              "error", "mode", "iqr", "ci", "95%ci", "pp",  "spread", "delta", "+/",   "±"};
  return words;
}

std::string listed(std::string_view label) {
  std::string word = lower_case(label);
  std::erase_if(word, [](char c) { return c == ' ' || c == '.' || c == '_' || c == '-'; });
  return certain_words().contains(word) || possible_words().contains(word) || following_words().contains(word) ? word
                                                                                                               : "";
}

/// Empty if the cell has none. The row's label may say more, as "Mean of run 2" and "TC1 Total" do.
std::string summary_word(std::string_view cell, bool is_label) {
  if (cell.empty() || cell.size() > longest_label ||
      (is_digit(cell.back()) && cell.find(' ') == std::string_view::npos)) {
    return {};
  }
  cell = trimmed(cell.substr(0, cell.find_first_of(":=([")));
  std::string word = listed(cell);
  if (word.empty() && is_label && cell.find(' ') != std::string_view::npos) {
    for (const std::string_view end : {cell.substr(0, cell.find(' ')), cell.substr(cell.rfind(' '))}) {
      word = certain_words().contains(listed(end)) ? listed(end) : word;
    }
  }
  return word;
}

std::size_t label_column(const Record& row) {
  return std::ranges::find_if_not(row.cells, &std::string_view::empty) - row.cells.begin();
}

bool holds_summary(const Table& table, std::size_t row, double divisor) {
  int matches = 0;
  for (std::size_t column = 0; column < table.columns.size(); ++column) {
    const std::span above(table.columns[column].data(), row);
    const double expected = std::accumulate(above.begin(), above.end(), 0.0) / divisor;
    const auto [low, high] = std::ranges::minmax(above);
    const double value = table.columns[column][row];
    if (std::isnan(expected - value) || low == high) {
      continue;
    }
    if (std::abs(value - expected) > rounding * std::min(std::abs(expected), 5 * (high - low))) {
      return false;
    }
    ++matches;
  }
  return matches >= 2;
}

} // namespace

void SummaryFinder::learn(const Record& row) {
  ++rows_;
  const std::size_t label = label_column(row);
  for (std::size_t column = 0; column < row.cells.size(); ++column) {
    if (std::string word = summary_word(row.cells[column], column == label); !word.empty()) {
      ++counts_[{column, std::move(word)}];
    }
  }
}

bool SummaryFinder::is_summary(const Record& row) {
  const std::size_t label = label_column(row);
  bool found = false;
  for (std::size_t column = 0; column < row.cells.size() && !found; ++column) {
    if (const std::string word = summary_word(row.cells[column], column == label); !word.empty()) {
      const auto seen = counts_.find({column, word});
      const std::size_t count = seen == counts_.end() ? 0 : seen->second;
      found = 2 * count <= rows_ && (certain_words().contains(word) || follows_summary_ ||
                                     (possible_words().contains(word) && column == label && count <= 1));
    }
  }
  follows_summary_ = found;
  return found;
}

void warn_of_unlabelled_summary(Table& table) {
  constexpr std::size_t least_rows = 4;
  for (std::size_t row = std::max(table.rows(), least_rows + closing_rows) - closing_rows; row < table.rows(); ++row) {
    if (const bool is_sum = holds_summary(table, row, 1);
        is_sum || holds_summary(table, row, static_cast<double>(row))) {
      warn(table, table.lines[row],
           std::string("this row holds the ") + (is_sum ? "sums" : "means") +
               " of those above it, but is used as they are; remove it if it is a summary");
      return;
    }
  }
}

} // namespace pwnn::tabular
