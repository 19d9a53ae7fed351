#include "model/expr/parser.hpp"

#include "base/limits.hpp"
#include "model/expr/complex_functions.hpp"
#include "model/expr/lexer.hpp"
#include "model/expr/names.hpp"

#include <algorithm>
#include <cmath>

namespace pwnn {
namespace {

/// Shared by the parsers on one stack, since a name's definition is parsed while its user is.
thread_local int nesting = 0;

bool is_finite(const Expr& e) {
  return std::isfinite(e.constant().value_or(0));
}

Expr compare(const std::string& symbol, const Expr& a, const Expr& b) {
  if (symbol == "==" || symbol == "!=") {
    const Expr equal = apply(Op::Equal, {a, b});
    return symbol == "==" ? equal : !equal;
  }
  return symbol == "<" ? a < b : symbol == "<=" ? a <= b : symbol == ">" ? a > b : a >= b;
}

Quantity combine(const std::string& symbol, const Quantity& a, const Quantity& b) {
  if (symbol == "*") {
    return scaled(a, b);
  }
  if (symbol == "/" && b.is_complex()) {
    return scaled(a, Complex(1, 0) / b.complex());
  }
  if (symbol == "/") {
    return map_entries(a, [&](const Expr& e) { return e / b.scalar(); });
  }
  if (symbol == "^") {
    return raised(a, b);
  }
  if (symbol == "and" || symbol == "or") {
    return apply(symbol == "and" ? Op::And : Op::Or, {a.scalar(), b.scalar()});
  }
  return zip_entries(a, b, "'" + symbol + "'",
                     [&](const Expr& x, const Expr& y) { return symbol == "+" ? x + y : x - y; });
}

/// Recursive descent, from the loosest operator to the tightest. It builds the graph as it reads.
class Parser {
public:
  Parser(std::string_view text, const Scope& scope, const Location& where)
      : text_(text), scope_(scope), where_(where), tokens_(tokenize(text, where, scope)), outer_nesting_(nesting) {}
  Parser(const Parser&) = delete;
  Parser& operator=(const Parser&) = delete;
  ~Parser() { nesting = outer_nesting_; }

  Quantity quantity() { return finished(expression()); }

  Expr scalar() {
    const Quantity value = quantity();
    return at(tokens_.front(), [&] { return value.scalar(); }).scalar();
  }

  Quantity equation() {
    const Quantity left = expression();
    if (next().type == Token::Type::End) {
      const auto doubled = std::ranges::find(tokens_, "==", &Token::text);
      if (doubled != tokens_.end()) {
        fail(*doubled, "an equation has a single '='");
      }
      fail(next(), "an equation needs '='; write \"... = 0\"");
    }
    const Token& sign = expect("=");
    const Quantity right = expression();
    if (is("=")) {
      fail(next(), "an equation has one '='; write several equations as a list");
    }
    return finished(at(sign, [&] { return combine("=", left, right); }));
  }

private:
  using Rule = Quantity (Parser::*)();
  using Symbols = std::initializer_list<std::string_view>;

  [[nodiscard]] const Token& next() const { return tokens_[position_]; }
  [[nodiscard]] bool is(std::string_view symbol) const {
    return next().type == Token::Type::Symbol && next().text == symbol;
  }

  const Token* take(Symbols symbols) {
    const bool found = std::ranges::any_of(symbols, [this](std::string_view symbol) { return is(symbol); });
    return found ? &tokens_[position_++] : nullptr;
  }

  const Token& expect(std::string_view symbol) {
    if (!is(symbol)) {
      fail_after_operand("'" + std::string(symbol) + "'");
    }
    return tokens_[position_++];
  }

  [[noreturn]] void fail(const Token& token, const std::string& message) const {
    fail_at(text_, token.offset, where_, message);
  }

  /// An operand has ended, and what follows is no operator.
  [[noreturn]] void fail_after_operand(const std::string& expected) const {
    const Token& last = tokens_[position_ - 1];
    const Token& token = next();
    if (token.type == Token::Type::End) {
      fail(token, "expected " + expected + ", but the expression ends");
    }
    if (last.type == Token::Type::Number && token.text == "i") {
      fail(token, "an imaginary number is written " + last.text + "j; to multiply, write " + last.text + "*i");
    }
    if (last.type == Token::Type::Number && token.type == Token::Type::Number) {
      fail(token, "two numbers in a row; write a number without separators, as in 12345.6");
    }
    if (token.type != Token::Type::Symbol || is("(")) {
      fail(token, "missing operator; to multiply, write " + last.text + "*" + (is("(") ? "(...)" : token.text));
    }
    if (is(",") && last.type == Token::Type::Number && tokens_[position_ + 1].type == Token::Type::Number) {
      fail(token, "unexpected ','; write decimals with a point: " + last.text + "." + tokens_[position_ + 1].text);
    }
    fail(token, is("=") ? "unexpected '='; an expression is needed here, and '==' compares"
                        : "expected " + expected + ", but found '" + token.text + "'");
  }

  /// Builds the value of `token`, in the scope's frame, and gives errors its place.
  template <class Build> Quantity at(const Token& token, Build build) {
    Quantity value;
    try {
      value = build();
    } catch (const InputError& error) {
      if (error.is_located()) {
        throw;
      }
      fail(token, error.what());
    }
    std::ranges::for_each(value.imaginary, [&](Expr& e) { e = e.in(scope_.frame); });
    for (Expr& e : value.entries) {
      e = e.in(scope_.frame);
      const bool overflowed = !is_finite(e) || (e.op() == Op::Multiply && !is_finite(e.arguments()[0]));
      if (overflowed && not_finite_ == nullptr) {
        not_finite_ = &token;
      }
    }
    return value;
  }

  Quantity finished(Quantity value) {
    if (next().type != Token::Type::End) {
      fail_after_operand("an operator or the end");
    }
    // Checked last, since where(a > 0, 1/a, 0) is fine for a constant a = 0.
    if (not_finite_ != nullptr && !std::ranges::all_of(collect(value.entries, Op::Constant), is_finite)) {
      fail(*not_finite_, "'" + not_finite_->text + "' gives a number that is not finite" +
                             (not_finite_->text == "/" ? ": it divides by zero" : ""));
    }
    return value;
  }

  Quantity nested(Rule rule) {
    if (nesting >= limits::expression_nesting) {
      fail(next(), "brackets and definitions nest more than " + std::to_string(limits::expression_nesting) + " deep");
    }
    ++nesting;
    Quantity value = (this->*rule)();
    --nesting;
    return value;
  }

  Quantity chain(Symbols symbols, Rule operand) {
    Quantity left = (this->*operand)();
    while (const Token* token = take(symbols)) {
      const Quantity right = (this->*operand)();
      left = at(*token, [&] { return combine(token->text, left, right); });
    }
    return left;
  }

  Quantity expression() { return nested(&Parser::disjunction); }
  Quantity disjunction() { return chain({"or"}, &Parser::conjunction); }
  Quantity conjunction() { return chain({"and"}, &Parser::negation); }

  Quantity negation() {
    const Token* token = take({"not"});
    if (token == nullptr) {
      return comparison();
    }
    const Quantity operand = nested(&Parser::negation);
    return at(*token, [&] { return !operand.scalar(); });
  }

  /// a < x < b means a < x and x < b.
  Quantity comparison() {
    Quantity left = sum();
    std::optional<Quantity> all;
    while (const Token* token = take({"<", "<=", ">", ">=", "==", "!="})) {
      Quantity right = sum();
      all = at(*token, [&] {
        if (left.is_complex() || right.is_complex()) {
          throw InputError("complex values cannot be compared; compare abs(...), re(...) or im(...)");
        }
        const Expr holds = compare(token->text, left.scalar(), right.scalar());
        return all ? all->scalar() && holds : holds;
      });
      left = std::move(right);
    }
    return all.value_or(left);
  }

  Quantity sum() { return chain({"+", "-"}, &Parser::product); }
  Quantity product() { return chain({"*", "/"}, &Parser::signed_power); }

  /// -x^2 is -(x^2), and 2^-x^2 is 2^(-(x^2)).
  Quantity signed_power() {
    if (const Token* sign = take({"-", "+"})) {
      const Quantity operand = nested(&Parser::signed_power);
      return at(*sign, [&] { return combine(sign->text, Quantity(), operand); });
    }
    Quantity base = indexed();
    if (const Token* token = take({"^"})) {
      const Quantity exponent = nested(&Parser::signed_power);
      return at(*token, [&] { return combine(token->text, base, exponent); });
    }
    return base;
  }

  Quantity indexed() {
    Quantity value = primary();
    while (const Token* bracket = take({"["})) {
      for (const Quantity& index : list("]", 1)) {
        value = at(*bracket, [&] { return item_of(value, index.scalar()); });
      }
    }
    return value;
  }

  /// Items up to and with the closing bracket. A comma may follow the last.
  std::vector<Quantity> list(std::string_view closing, std::size_t fewest) {
    std::vector<Quantity> items;
    while (items.size() < fewest || !is(closing)) {
      items.push_back(expression());
      if (take({","}) == nullptr) {
        break;
      }
    }
    expect(closing);
    return items;
  }

  /// The variable of integral(e, s, a, b) is named after it is used.
  void bind_variable() {
    int depth = 0;
    const Token* token = &next();
    for (; token->type != Token::Type::End && depth >= 0 && (depth > 0 || token->text != ","); ++token) {
      depth += token->text == "(" || token->text == "[" ? 1 : token->text == ")" || token->text == "]" ? -1 : 0;
    }
    if (depth != 0 || token->text != "," || token[1].type != Token::Type::Name) {
      return;
    }
    if (!variable_.empty()) {
      fail(token[1], "an integral along a variable cannot stand inside another; add an unknown for the inner one");
    }
    variable_ = axis_named(token[1].text, scope_.frame) ? "" : token[1].text;
  }

  Quantity primary() {
    const Token& token = next();
    if (token.type == Token::Type::End) {
      fail(token, position_ == 0 ? "the expression is empty"
                                 : "the expression ends after '" + tokens_[position_ - 1].text + "'");
    }
    ++position_;
    if (token.type == Token::Type::Number) {
      return Expr(token.value).in(scope_.frame);
    }
    if (token.type == Token::Type::Imaginary) {
      return at(token, [&] { return Complex(0, token.value); });
    }
    if (token.type == Token::Type::Label) {
      Quantity value = at(token, [&] { return scope_.label(token.text); });
      if (next().type == Token::Type::Label || is("(") || is("[")) {
        fail(next(), "expected ',' or ')' after '" + token.text + "'");
      }
      return value;
    }
    if (token.type == Token::Type::Name && take({"("}) != nullptr) {
      const std::string outer = variable_;
      if (token.text == "integral") {
        bind_variable();
      }
      const std::vector<Quantity> arguments = list(")", 0);
      variable_ = outer;
      return at(token, [&] { return call_named(token.text, arguments, scope_); });
    }
    if (token.type == Token::Type::Name) {
      return at(token, [&] {
        return token.text == variable_ ? variable_of_integration(scope_.frame) : value_named(token.text, scope_);
      });
    }
    if (token.text == "[") {
      const std::vector<Quantity> items = list("]", 0);
      return at(token, [&] { return stacked(items); });
    }
    if (token.text != "(") {
      fail(token, "expected a number, a name or a bracket, but found '" + token.text + "'");
    }
    Quantity inside = expression();
    expect(")");
    return inside;
  }

  std::string_view text_;
  const Scope& scope_;
  const Location& where_;
  std::vector<Token> tokens_;
  int outer_nesting_;
  std::size_t position_ = 0;
  std::string variable_;              ///< Of the integral that is being read.
  const Token* not_finite_ = nullptr; ///< The first operation that gave an infinite or undefined constant.
};

} // namespace

Quantity parse_quantity(std::string_view text, const Scope& scope, const Location& where) {
  return Parser(text, scope, where).quantity();
}

Expr parse_expression(std::string_view text, const Scope& scope, const Location& where) {
  return Parser(text, scope, where).scalar();
}

Quantity parse_difference(std::string_view text, const Scope& scope, const Location& where) {
  return Parser(text, scope, where).equation();
}

Vector parse_equation(std::string_view text, const Scope& scope, const Location& where) {
  return parse_difference(text, scope, where).parts();
}

double parse_number(std::string_view text, const Scope& scope, const Location& where) {
  const std::optional<double> value = parse_expression(text, scope, where).constant();
  if (!value) {
    fail_at(text, 0, where, "a number is needed here, but this expression varies");
  }
  return *value;
}

} // namespace pwnn
