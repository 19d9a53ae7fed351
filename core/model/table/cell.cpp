#include "model/table/cell.hpp"

#include "base/text.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <optional>
#include <string>

namespace pwnn::tabular {
namespace {

constexpr std::size_t longest_number = 400;

bool means_missing(std::string_view text) {
  static constexpr auto words = std::to_array<std::string_view>(
      {"nan", "-nan", "na", "n/a", "<na>", "nat", "#n/a", "#nv", "null", "none", "–", "—"});
  if (!text.empty() && is_digit(text.back())) {
    return false;
  }
  return text.find_first_not_of('-') == std::string_view::npos || is_spreadsheet_error(text) ||
         (text.size() <= 4 && std::ranges::find(words, lower_case(text)) != words.end());
}

std::optional<double> convert(std::string_view text) {
  double value = 0;
  const char* end = text.data() + text.size();
  const auto [stop, error] = std::from_chars(text.data(), end, value);
  if (stop != end || error == std::errc::invalid_argument) {
    return std::nullopt;
  }
  if (error == std::errc::result_out_of_range) {
    return text.find('-', 1) == std::string_view::npos ? HUGE_VAL : 0.0;
  }
  return value;
}

/// Typographic signs and spaces, full-width digits and Fortran's exponent, in the spelling of C.
std::string in_ascii(std::string_view text) {
  static constexpr auto spellings = std::to_array<std::pair<std::string_view, char>>(
      {{"−", '-'},  {"–", '-'},  {"\u00a0", ' '}, {"\u202f", ' '}, {"\u2009", ' '}, {"’", ' '},  {"'", ' '},
       {"D", 'e'},  {"d", 'e'},  {"－", '-'},     {"．", '.'},     {"０", '0'},     {"１", '1'}, {"２", '2'},
       {"３", '3'}, {"４", '4'}, {"５", '5'},     {"６", '6'},     {"７", '7'},     {"８", '8'}, {"９", '9'}});
  std::string ascii;
  while (!text.empty()) {
    const auto* match = is_digit(text.front())
                            ? spellings.end()
                            : std::ranges::find_if(spellings, [&](const auto& s) { return text.starts_with(s.first); });
    ascii += match == spellings.end() ? text.front() : match->second;
    text.remove_prefix(match == spellings.end() ? 1 : match->first.size());
  }
  return ascii.starts_with('+') && !ascii.starts_with("+-") ? ascii.substr(1) : ascii;
}

/// Whether this is a whole number such as "-12,345,678".
bool has_thousands(std::string_view text, char separator) {
  text.remove_prefix(text.starts_with('-') ? 1 : 0);
  const std::size_t first = text.find(separator);
  if (first == 0 || first > 3 || text.front() == '0' || (text.size() - first) % 4 != 0) {
    return false;
  }
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (i % 4 == first ? text[i] != separator : !is_digit(text[i])) {
      return false;
    }
  }
  return true;
}

std::optional<Cell> read_with(std::string text, char mark) {
  Cell cell{Cell::Type::Number};
  const std::string whole = text.substr(0, text.find(mark));
  cell.ambiguous = whole.size() < text.size() && has_thousands(text, mark);
  cell.grouped = has_thousands(whole, other_mark(mark));
  cell.mark = whole.size() < text.size() || cell.grouped ? mark : '\0';
  if (cell.grouped || has_thousands(whole, ' ')) {
    std::string digits = whole;
    std::erase(digits, cell.grouped ? other_mark(mark) : ' ');
    text.replace(0, whole.size(), digits);
  }
  if (text.find(other_mark(mark)) != std::string::npos) {
    return std::nullopt;
  }
  std::ranges::replace(text, mark, '.');
  const auto value = convert(text);
  cell.value = value.value_or(0);
  return value ? std::optional(cell) : std::nullopt;
}

std::optional<Cell> read_number(std::string_view text) {
  if (const auto value = convert(text)) {
    const bool has_point = text.find('.') != std::string_view::npos;
    return Cell{Cell::Type::Number, *value, has_point ? '.' : '\0', has_thousands(text, '.')};
  }
  // A lone mark is taken as the decimal one for now, so try it first.
  const std::string ascii = in_ascii(text);
  const char likely = ascii.find('.') == std::string::npos ? ',' : '.';
  if (ascii.ends_with(',') || ascii.size() > longest_number) {
    return std::nullopt;
  }
  const auto cell = read_with(ascii, likely);
  return cell ? cell : read_with(ascii, other_mark(likely));
}

} // namespace

bool is_spreadsheet_error(std::string_view text) {
  static constexpr auto errors = std::to_array<std::string_view>(
      {"#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?", "#NULL!", "#WERT!", "#ZAHL!", "#BEZUG!", "#VALEUR!"});
  return text.starts_with('#') && std::ranges::find(errors, text) != errors.end();
}

bool is_mistyped_number(std::string_view text) {
  const auto digits = static_cast<std::size_t>(std::ranges::count_if(text, is_digit));
  if (digits == 0 || text.find_first_of(" /^*([") != std::string_view::npos) {
    return false;
  }
  const std::size_t first = text.find_first_of("0123456789");
  const bool follows_mark = first > 0 && first <= 2 && (text[first - 1] == '.' || text[first - 1] == ',');
  return first == 0 || follows_mark || (first == 1 && (text[0] == '-' || digits > 1));
}

Cell read_cell(std::string_view text) {
  if (means_missing(text)) {
    return {Cell::Type::Missing};
  }
  if (text == uncalculated_formula) {
    return {Cell::Type::Number, NAN};
  }
  const auto cell = read_number(text);
  if (!cell || std::isnan(cell->value)) {
    return {Cell::Type::Text};
  }
  return std::isinf(cell->value) ? Cell{Cell::Type::Infinite} : *cell;
}

} // namespace pwnn::tabular
