#include "io/report/text_table.hpp"

#include "io/report/markup.hpp"

#include <algorithm>
#include <sstream>

namespace pwnn::report {
namespace {

using Rows = std::vector<std::vector<std::string>>;

/// The header and then the rows, as text in some markup.
template <class Spell> Rows spelled(const TextTable& table, Spell spell) {
  Rows rows(1);
  for (const std::string& heading : table.header) {
    rows.back().push_back(spell(TextCell{heading}));
  }
  for (const auto& row : table.rows) {
    std::ranges::transform(row, std::back_inserter(rows.emplace_back()), spell);
  }
  return rows;
}

/// Lines whose cells are padded to their column's width. A rule of hyphens follows the header if asked for.
std::string aligned(Rows rows, const std::string& opening, const std::string& between, const std::string& closing,
                    bool ruled) {
  std::vector<std::size_t> widths(rows.front().size(), 3);
  for (const auto& row : rows) {
    std::ranges::transform(row, widths, widths.begin(),
                           [](const auto& cell, auto width) { return std::max(width, letter_count(cell)); });
  }
  if (ruled) {
    std::ranges::transform(widths, std::back_inserter(*rows.emplace(rows.begin() + 1)),
                           [](std::size_t width) { return std::string(width, '-'); });
  }
  std::string text;
  for (const auto& row : rows) {
    text += opening;
    for (std::size_t i = 0; i < row.size(); ++i) {
      text.append(i > 0 ? between : "").append(row[i]).append(widths[i] - letter_count(row[i]), ' ');
    }
    text += closing;
    text.erase(text.find_last_not_of(' ') + 1);
    text += '\n';
  }
  return text;
}

/// "1.2e-3 ± 4e-4" as mathematics.
std::string latex_number(const std::string& text) {
  std::istringstream words(text);
  std::string result;
  for (std::string word; words >> word;) {
    const std::size_t mark = word.find('e');
    result += result.empty() ? "" : " ";
    if (word == "±") {
      result += "$\\pm$";
    } else if (word == "-" || word.find_first_not_of("0123456789.-e") != std::string::npos) {
      result += latex_text(word);
    } else {
      result +=
          "$" +
          (mark == std::string::npos ? word : word.substr(0, mark) + "\\times10^{" + word.substr(mark + 1) + "}") + "$";
    }
  }
  return result;
}

std::string as_latex(const TextTable& table) {
  const auto spell = [](const TextCell& cell) {
    return cell.type == TextCell::Type::Number ? latex_number(cell.text) : latex_text(cell.text);
  };
  std::string body = aligned(spelled(table, spell), "", " & ", " \\\\", false);
  body.insert(body.find('\n') + 1, "\\hline\n");
  return (table.caption.empty() ? "" : "% " + plain_text(table.caption) + "\n") + "\\begin{tabular}{" +
         std::string(table.header.size(), 'l') + "}\n\\hline\n" + body + "\\hline\n\\end{tabular}\n";
}

std::string as_html(const TextTable& table) {
  const auto spell = [](const TextCell& cell) {
    return cell.type == TextCell::Type::Status ? status_badge(cell.text) : xml_text(cell.text);
  };
  std::string html = table.caption.empty() ? "" : element("caption", xml_text(table.caption));
  std::string tag = "th";
  for (const auto& row : spelled(table, spell)) {
    std::string cells;
    for (const std::string& cell : row) {
      cells += element(tag, cell);
    }
    html += element("tr", cells) + '\n';
    tag = "td";
  }
  return element(R"(div class="scroll")", element("table", html)) + '\n';
}

} // namespace

std::string render(TextTable table, TableStyle style) {
  for (auto& row : table.rows) {
    row.resize(table.header.size());
  }
  if (style == TableStyle::Latex) {
    return as_latex(table);
  }
  if (style == TableStyle::Html) {
    return as_html(table);
  }
  const auto escape = style == TableStyle::Markdown ? markdown_text : plain_text;
  const Rows rows = spelled(table, [&](const TextCell& cell) { return escape(cell.text); });
  const std::string caption = table.caption.empty() ? "" : escape(table.caption) + "\n\n";
  return caption +
         (style == TableStyle::Markdown ? aligned(rows, "| ", " | ", " |", true) : aligned(rows, "", "  ", "", true));
}

std::string status_badge(const std::string& status) {
  const std::string tone = status == "converged" ? "good" : status == "unsupported" ? "quiet" : "warning";
  return element("span class=\"badge " + tone + '"', xml_text(status));
}

} // namespace pwnn::report
