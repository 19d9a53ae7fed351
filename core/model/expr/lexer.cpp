#include "model/expr/lexer.hpp"

#include "base/limits.hpp"
#include "base/text.hpp"

#include <algorithm>
#include <array>
#include <charconv>

namespace pwnn {
namespace {

struct Spelling {
  std::string_view typed;
  std::string_view meaning;
};

// A longer spelling stands before its beginning.
constexpr auto symbols = std::to_array<Spelling>(
    {{"**", "^"}, {"<=", "<="}, {">=", ">="}, {"==", "=="}, {"!=", "!="}, {"&&", "and"}, {"||", "or"}, {"!", "not"},
     {"−", "-"},  {"–", "-"},   {"‐", "-"},   {"‑", "-"},   {"×", "*"},   {"·", "*"},    {"⋅", "*"},   {"∙", "*"},
     {"∗", "*"},  {"÷", "/"},   {"∕", "/"},   {"≤", "<="},  {"≥", ">="},  {"≠", "!="}});
constexpr std::string_view plain_symbols = "+-*/^()[],<>=";
constexpr auto spaces =
    std::to_array<std::string_view>({" ", "\t", "\n", "\r", "\u00A0", "\u2009", "\u200B", "\u202F", "\uFEFF"});
constexpr auto superscripts = std::to_array<std::string_view>({"⁰", "¹", "²", "³", "⁴", "⁵", "⁶", "⁷", "⁸", "⁹"});
constexpr auto quotes =
    std::to_array<std::pair<std::string_view, std::string_view>>({{"'", "'"}, {"\"", "\""}, {"‘", "’"}, {"“", "”"}});
constexpr auto advice = std::to_array<Spelling>({{"'", "write dx(u) or dt(u) for a derivative"},
                                                 {"′", "write dx(u) or dt(u) for a derivative"},
                                                 {"∂", "write dx(u) or dt(u) for a derivative"},
                                                 {"∇", "write grad(u), div(U) or laplace(u)"},
                                                 {"∆", "write laplace(u)"},
                                                 {"√", "write sqrt(x)"},
                                                 {"&", "write 'and'"},
                                                 {"|", "write abs(x), or 'or'"},
                                                 {"%", "write mod(a, b)"},
                                                 {"{", "write round brackets"},
                                                 {"\\", "write plain text, not LaTeX"},
                                                 {";", "write several equations as a list"},
                                                 {".", "write dot(a, b) for a scalar product, U[0] for an entry"}});

bool is_digit(char c) {
  return c >= '0' && c <= '9';
}

/// The bytes of a leading letter, or 0: those of most scripts but for π, and subscript digits.
std::size_t letter_size(std::string_view text) {
  const unsigned char first = text.empty() ? 0 : text[0];
  if ((first >= 'a' && first <= 'z') || (first >= 'A' && first <= 'Z') || first == '_') {
    return 1;
  }
  if (text.substr(0, 3) >= "₀" && text.substr(0, 3) <= "₉" && text.size() >= 3) {
    return 3;
  }
  if (const std::string_view three = text.substr(0, 3);
      three.size() == 3 && continues_character(three[1]) && continues_character(three[2]) &&
      ((three >= "\u0900" && three <= "\u1FBC") || (three >= "\u3041" && three <= "\uD7A3"))) {
    return 3;
  }
  if ((first & 0xE0U) != 0xC0U || text.size() < 2 || !continues_character(text[1])) {
    return 0;
  }
  const char32_t code = ((first & 0x1FU) << 6U) | (static_cast<unsigned char>(text[1]) & 0x3FU);
  const bool is_letter = code == U'µ' || (code >= 0xC0 && code <= 0x24F) || (code >= 0x386 && code <= 0x6D3);
  return is_letter && code != U'×' && code != U'÷' && code != U'π' ? 2 : 0;
}

std::size_t name_size(std::string_view text) {
  std::size_t size = 0;
  while (size < text.size()) {
    const std::size_t next = size > 0 && is_digit(text[size]) ? 1 : letter_size(text.substr(size));
    if (next == 0) {
      break;
    }
    size += next;
  }
  return size;
}

bool is_keyword(std::string_view word) {
  return word == "and" || word == "or" || word == "not";
}

class Lexer {
public:
  Lexer(std::string_view text, const Location& where, const Scope& scope) : text_(text), where_(where), scope_(scope) {}

  std::vector<Token> run() {
    while (offset_ < text_.size()) {
      if (!skip_space() && !read_label() && !read_number() && !read_name() && !read_symbol() && !read_superscript()) {
        fail_on_character();
      }
    }
    add(Token::Type::End, "", 0);
    return std::move(tokens_);
  }

private:
  /// What the innermost open bracket holds at this point.
  enum class Content { Expressions, ExpressionBeforeLabels, Labels };

  [[nodiscard]] std::string_view rest() const { return text_.substr(offset_); }

  bool take(std::string_view typed) {
    const bool found = rest().starts_with(typed);
    offset_ += found ? typed.size() : 0;
    return found;
  }

  bool add(Token::Type type, std::string_view text, std::size_t size, double value = 0) {
    tokens_.push_back({type, std::string(text), value, offset_});
    offset_ += size;
    return true;
  }

  bool skip_space() {
    return std::ranges::any_of(spaces, [this](std::string_view space) { return take(space); });
  }

  /// Any text in quotes, or else up to the next comma or bracket.
  bool read_label() {
    constexpr std::string_view separators = ",()[]";
    if (brackets_.back() != Content::Labels || separators.find(rest()[0]) != std::string_view::npos) {
      return false;
    }
    for (const auto& [opening, closing] : quotes) {
      if (rest().starts_with(opening)) {
        const std::size_t end = rest().find(closing, opening.size());
        if (end == std::string_view::npos) {
          fail_at(text_, offset_, where_, "this quote is not closed");
        }
        return add(Token::Type::Label, rest().substr(opening.size(), end - opening.size()), end + closing.size());
      }
    }
    std::string_view label = rest().substr(0, rest().find_first_of(separators));
    const auto trails = [&](std::string_view space) { return label.ends_with(space); };
    while (std::ranges::any_of(spaces, trails)) {
      label.remove_suffix(std::ranges::find_if(spaces, trails)->size());
    }
    return add(Token::Type::Label, label, label.size());
  }

  /// Whether the call whose bracket opens here is one along a variable.
  [[nodiscard]] bool names_variable() const {
    std::vector<std::size_t> commas;
    int depth = 1;
    for (std::size_t at = offset_ + 1; at < text_.size() && depth > 0 && depth < limits::expression_nesting; ++at) {
      depth += text_[at] == '(' || text_[at] == '[' ? 1 : text_[at] == ')' || text_[at] == ']' ? -1 : 0;
      commas.insert(commas.end(), depth == 1 && text_[at] == ',' ? 1 : 0, at);
    }
    std::string second(commas.size() == 3 ? text_.substr(commas[0] + 1, commas[1] - commas[0] - 1) : "");
    std::erase_if(second, [](char c) { return c == ' ' || c == '\t' || c == '\n' || c == '\r'; });
    return is_identifier(second) && std::ranges::count(scope_.labels, second) == 0;
  }

  void follow_brackets(char symbol) {
    Content& content = brackets_.back();
    if (symbol == ',' && content == Content::ExpressionBeforeLabels) {
      content = Content::Labels;
    } else if (symbol == '(' || symbol == '[') {
      const bool takes_labels = symbol == '(' && !tokens_.empty() &&
                                std::ranges::count(scope_.labelled_functions, tokens_.back().text) > 0 &&
                                !names_variable();
      const Content inside = takes_labels ? Content::ExpressionBeforeLabels : Content::Expressions;
      brackets_.push_back(content == Content::Labels ? Content::Labels : inside);
    } else if ((symbol == ')' || symbol == ']') && brackets_.size() > 1) {
      brackets_.pop_back();
    }
  }

  bool read_number() {
    const std::size_t start = offset_;
    std::string digits;
    const auto take_digits = [&] {
      const std::size_t before = digits.size();
      while (offset_ < text_.size() && is_digit(text_[offset_])) {
        digits += text_[offset_++];
      }
      return digits.size() > before;
    };
    bool found = take_digits();
    if (take(".")) {
      digits += '.';
      found = take_digits() || found;
    }
    if (!found) {
      offset_ = start;
      return false;
    }
    if (const std::size_t mantissa = digits.size(); take("e") || take("E")) {
      digits += take("+") || !(take("-") || take("−")) ? "e" : "e-";
      if (!take_digits()) {
        digits.resize(mantissa);
        offset_ = start + mantissa;
      }
    }
    add_number(digits, start);
    if (name_size(rest()) == 1 && (take("j") || take("J"))) {
      tokens_.back().type = Token::Type::Imaginary;
    }
    return true;
  }

  void add_number(const std::string& digits, std::size_t start) {
    double value = 0;
    if (std::from_chars(digits.data(), digits.data() + digits.size(), value).ec != std::errc()) {
      fail_at(text_, start, where_, "the number " + digits + " is out of range");
    }
    tokens_.push_back({Token::Type::Number, digits, value, start});
  }

  bool read_name() {
    if (constexpr std::string_view pi = "π"; rest().starts_with(pi)) {
      return add(Token::Type::Name, "pi", pi.size());
    }
    const std::string_view word = rest().substr(0, name_size(rest()));
    return !word.empty() && add(is_keyword(word) ? Token::Type::Symbol : Token::Type::Name, word, word.size());
  }

  bool read_symbol() {
    for (const auto& [typed, meaning] : symbols) {
      if (rest().starts_with(typed)) {
        return add(Token::Type::Symbol, meaning, typed.size());
      }
    }
    follow_brackets(rest()[0]);
    return plain_symbols.find(rest()[0]) != std::string_view::npos && add(Token::Type::Symbol, rest().substr(0, 1), 1);
  }

  /// x² is x^2, and 10⁻³ is 10^-3.
  bool read_superscript() {
    const std::size_t start = offset_;
    std::string digits = take("⁻") ? "-" : "";
    const auto taken = [this](std::string_view digit) { return take(digit); };
    while (true) {
      const auto* digit = std::ranges::find_if(superscripts, taken);
      if (digit == superscripts.end()) {
        break;
      }
      digits += static_cast<char>('0' + (digit - superscripts.begin()));
    }
    if (digits.empty() || digits == "-") {
      offset_ = start;
      return false;
    }
    tokens_.push_back({Token::Type::Symbol, "^", 0, start});
    add_number(digits, start);
    return true;
  }

  [[noreturn]] void fail_on_character() const {
    std::size_t size = 1;
    while (size < std::min<std::size_t>(rest().size(), 4) && continues_character(rest()[size])) {
      ++size;
    }
    std::string shown = "'" + std::string(rest().substr(0, size)) + "'";
    if (const unsigned char byte = rest()[0]; size == 1 && (byte < ' ' || byte > '~')) {
      shown = "with code " + std::to_string(byte);
    }
    const auto* hint = std::ranges::find(advice, rest().substr(0, size), &Spelling::typed);
    fail_at(text_, offset_, where_,
            "unexpected character " + shown + (hint == advice.end() ? "" : "; " + std::string(hint->meaning)));
  }

  std::string_view text_;
  const Location& where_;
  const Scope& scope_;
  std::vector<Content> brackets_ = {Content::Expressions};
  std::size_t offset_ = 0;
  std::vector<Token> tokens_;
};

} // namespace

std::vector<Token> tokenize(std::string_view text, const Location& where, const Scope& scope) {
  if (text.size() > limits::recipe_bytes) {
    throw InputError(where, "the expression is longer than " + std::to_string(limits::recipe_bytes) + " bytes");
  }
  return Lexer(text, where, scope).run();
}

bool is_identifier(std::string_view name) {
  return !name.empty() && name_size(name) == name.size() && !is_keyword(name);
}

void fail_at(std::string_view text, std::size_t offset, const Location& where, const std::string& message) {
  if (where.line == 0 || where.column == 0) {
    constexpr std::size_t longest_quote = 200;
    throw InputError(where, text.size() > longest_quote ? message : "in \"" + std::string(text) + "\": " + message);
  }
  Location place = where;
  for (const char c : text.substr(0, offset)) {
    place.line += c == '\n' ? 1 : 0;
    place.column = c == '\n' ? 1 : place.column + (continues_character(c) ? 0 : 1);
  }
  throw InputError(place, message);
}

} // namespace pwnn
