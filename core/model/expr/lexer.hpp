#pragma once

#include "model/expr/parser.hpp"
#include "pwnn/error.hpp"

#include <string>
#include <string_view>
#include <vector>

namespace pwnn {

struct Token {
  enum class Type { Number, Imaginary, Name, Symbol, Label, End };
  Type type = Type::End;
  std::string text; ///< In the plain spelling: "^" for `**`, "-" for `−`, "pi" for `π`, "and" for `&&`.
  double value = 0;
  std::size_t offset = 0; ///< In bytes.
};

/// The tokens of UTF-8 text, ending with `End`. Throws InputError.
/// In a call of one of the scope's labelled functions, each argument after the first is a `Label`, or a list of them.
/// A call like integral(e, s, 0, 1) is the exception: it has four arguments, of which the second is no label.
std::vector<Token> tokenize(std::string_view text, const Location& where, const Scope& scope);

/// Throws InputError for byte `offset` of a text that starts at `where`. Without a column, it quotes the text.
[[noreturn]] void fail_at(std::string_view text, std::size_t offset, const Location& where, const std::string& message);

} // namespace pwnn
