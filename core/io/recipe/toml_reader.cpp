#include "base/wording.hpp"
#include "io/recipe/entry.hpp"

#include <toml++/toml.h>

#include <algorithm>
#include <array>
#include <tuple>

namespace pwnn {
namespace {

constexpr int deepest_nesting = 32;
constexpr int most_dots_in_key = 1000;

// The length of the string or comment that starts `text`, or 0.
std::size_t verbatim_length(std::string_view text) {
  if (text[0] == '#') {
    return std::min(text.find('\n'), text.size());
  }
  for (const std::string_view quote : {R"(""")", "'''", "\"", "'"}) {
    if (!text.starts_with(quote)) {
      continue;
    }
    std::size_t end = quote.size();
    while (end < text.size() && !text.substr(end).starts_with(quote)) {
      end += quote[0] == '"' && text[end] == '\\' ? 2 : 1;
    }
    return std::min(end + quote.size(), text.size());
  }
  return 0;
}

// Undoes what word processors and PDFs do to syntax, and comments out a Markdown fence. Columns stay right.
std::string plain_syntax(std::string_view text, const std::string& file) {
  using Swap = std::pair<std::string_view, char>;
  static constexpr std::array swaps = {Swap{"−", '-'},  Swap{"–", '-'},  Swap{"\u00A0", ' '},
                                       Swap{"“", '"'},  Swap{"”", '"'},  Swap{"„", '"'},
                                       Swap{"‘", '\''}, Swap{"’", '\''}, Swap{"```", '#'}};
  std::string plain;
  int dots = 0;
  while (!text.empty()) {
    const auto* swap =
        std::find_if(swaps.begin(), swaps.end(), [&](const Swap& s) { return text.starts_with(s.first); });
    if (swap != swaps.end()) {
      plain += swap->second;
      text.remove_prefix(swap->first.size());
      continue;
    }
    // toml++ recurses over the parts of a dotted key without a limit of its own.
    dots = text[0] == '\n' || text[0] == ',' ? 0 : dots + (text[0] == '.' ? 1 : 0);
    if (dots > most_dots_in_key) {
      refuse({file, static_cast<int>(std::count(plain.begin(), plain.end(), '\n')) + 1}, "the key has too many parts");
    }
    const std::size_t length = std::max<std::size_t>(verbatim_length(text), 1);
    plain += text.substr(0, length);
    text.remove_prefix(length);
  }
  return plain;
}

std::string_view line_of(std::string_view text, int number) {
  for (int line = 1; line < number && text.find('\n') != std::string_view::npos; ++line) {
    text.remove_prefix(text.find('\n') + 1);
  }
  return text.substr(0, text.find('\n'));
}

std::string advice(std::string_view line, std::string_view fault) {
  constexpr auto none = std::string_view::npos;
  const std::size_t equals = line.find('=');
  const std::string_view key = line.substr(0, equals);
  if (fault.find("redefine") != none) {
    return "; each key and each [table] may stand only once";
  }
  if (line.find('\\') != none) {
    return "; write a path with / or between single quotes";
  }
  if (equals == none) {
    return "";
  }
  if (std::any_of(key.begin(), key.end(), [](char c) { return static_cast<unsigned char>(c) > 127; })) {
    return "; a key with such letters goes in quotes, as in \"ν\" = 0.1";
  }
  if (line.find_first_of("\"'") == none) {
    return "; names and expressions go in quotes, as in w = \"15*pi\", and numbers are written like 0.5 or 1e-3";
  }
  return "";
}

Location location(const toml::source_region& region, const std::string& file) {
  return {file, static_cast<int>(region.begin.line), static_cast<int>(region.begin.column)};
}

// toml++ gives the place of the opening quotes.
Location inside_quotes(const toml::source_region& region, const std::string& text, const std::string& file) {
  Location where = location(region, file);
  const auto lines = static_cast<std::ptrdiff_t>(region.end.line - region.begin.line);
  if (lines > std::count(text.begin(), text.end(), '\n')) { // a line break right after """ is dropped
    return {file, where.line + 1, 1};
  }
  const bool is_triple = lines > 0 || region.end.column - region.begin.column == text.size() + 6;
  where.column += is_triple ? 3 : 1;
  return where;
}

void convert(const toml::node& node, Entry& entry, int depth) {
  const std::string& file = entry.key_where.file;
  entry.where = location(node.source(), file);
  if (depth > deepest_nesting) {
    refuse(entry.where, "tables and lists are nested more than " + std::to_string(deepest_nesting) + " deep");
  }
  if (const toml::table* table = node.as_table()) {
    for (const auto& [key, value] : *table) {
      Entry child{.key = std::string(key.str()), .key_where = location(key.source(), file)};
      convert(value, entry.children.emplace_back(std::move(child)), depth + 1);
    }
    std::stable_sort(entry.children.begin(), entry.children.end(), [](const Entry& a, const Entry& b) {
      return std::tie(a.key_where.line, a.key_where.column) < std::tie(b.key_where.line, b.key_where.column);
    });
  } else if (const toml::array* list = node.as_array()) {
    entry.type = Entry::Type::List;
    for (const toml::node& value : *list) {
      convert(value, entry.children.emplace_back(Entry{.key = entry.key, .key_where = entry.key_where}), depth + 1);
    }
  } else if (const auto* text = node.as_string()) {
    entry.type = Entry::Type::Text;
    entry.text = text->get();
    entry.where = inside_quotes(node.source(), entry.text, file);
  } else if (const auto* flag = node.as_boolean()) {
    entry.type = Entry::Type::Boolean;
    entry.number = flag->get() ? 1 : 0;
  } else if (const auto* integer = node.as_integer()) {
    entry.type = Entry::Type::Number;
    entry.number = static_cast<double>(integer->get());
  } else if (const auto* real = node.as_floating_point()) {
    entry.type = Entry::Type::Number;
    entry.number = real->get();
  } else {
    refuse(entry.where, "a recipe has no use for dates and times; put " + in_quotes(entry.key) + " in quotes");
  }
}

} // namespace

Entry parse_toml(std::string_view text, const std::string& file) {
  const std::string plain = plain_syntax(text, file);
  try {
    Entry root{.key_where = {file}};
    convert(toml::parse(std::string_view(plain)), root, 0);
    root.where = {file};
    return root;
  } catch (const toml::parse_error& error) {
    const Location where = location(error.source(), file);
    refuse(where, "this is not valid TOML. " + std::string(error.description()) +
                      advice(line_of(plain, where.line), error.description()));
  }
}

} // namespace pwnn
