#include "model/table/account.hpp"

#include "base/wording.hpp"

#include <algorithm>

namespace pwnn::tabular {
namespace {

constexpr std::size_t stretches_shown = 6;

struct Wording {
  const char* name = "";
  const char* doubt = nullptr; ///< For a use that deserves a warning.
};

Wording wording_of(LineUse use) {
  static const std::map<LineUse, Wording> wordings = {
      {LineUse::Row, {"numbers"}},
      {LineUse::Header, {"the header"}},
      {LineUse::Units, {"units or a rule"}},
      {LineUse::Preamble, {"titles and notes"}},
      {LineUse::Comment, {"comments"}},
      {LineUse::Blank, {"nothing"}},
      {LineUse::Closing, {"closing text"}},
      {LineUse::Connectivity, {"the nodes of elements"}},
      {LineUse::NoValues, {"rows without any value"}},
      {LineUse::Words, {"words below the header", "they are neither numbers nor known units"}},
      {LineUse::Summary, {"summaries of other rows", "give a row another label if it is a measurement"}},
      {LineUse::CommentedRow, {"comments that look like rows", "remove the mark from a row that is a measurement"}},
      {LineUse::NumbersAbove, {"numbers above the table", "keep one table in a file, or name its line with `header`"}}};
  return wordings.at(use);
}

} // namespace

void LineList::add(int first, int last) {
  if (last < first) {
    return;
  }
  count_ += last - first + 1;
  if (!empty() && stretches_.back().second + 1 == first) {
    stretches_.back().second = last;
  } else if (stretches_.size() < stretches_shown) {
    stretches_.emplace_back(first, last);
  } else {
    is_cut_short_ = true;
  }
}

std::string LineList::text() const {
  std::vector<std::string> parts;
  parts.reserve(stretches_.size());
  for (const auto& [first, last] : stretches_) {
    parts.push_back(std::to_string(first) + (last > first ? "-" + std::to_string(last) : ""));
  }
  return is_cut_short_ ? counted(count_, "line") + " (" + joined(parts) + ", ...)"
                       : (count_ == 1 ? "line " : "lines ") + joined(parts);
}

void Account::render(Table& table) const {
  std::vector<std::string> parts;
  for (const auto& [use, lines] : lines_) {
    if (lines.empty()) {
      continue;
    }
    const Wording wording = wording_of(use);
    parts.push_back((use == LineUse::Row ? counted(table.rows(), "row") : wording.name) + " in " + lines.text());
    if (wording.doubt != nullptr) {
      warn(table, lines.first(), "left out: " + parts.back() + "; " + wording.doubt);
    }
  }
  table.account = joined(parts, "; ");
}

void warn(Table& table, int line, const std::string& message) {
  table.warnings.emplace_back(InputError({table.file, line}, message).what());
}

std::string doubt_about_time(const Table& table, const std::vector<std::string>& axes,
                             const std::vector<std::string>& reserved) {
  const auto column = std::ranges::count(axes, "t") > 0 ? table.find_axis("t", reserved) : std::nullopt;
  if (!column || table.names[*column] != "T") {
    return {};
  }
  return table.file + ": the column " + in_quotes(table.headings[*column]) + " is taken for the time t";
}

} // namespace pwnn::tabular
