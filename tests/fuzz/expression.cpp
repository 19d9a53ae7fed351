#include "expr/sample_scope.hpp"
#include "fuzz/target.hpp"
#include "model/expr/serial.hpp"
#include "pwnn/tape.hpp"

#include <algorithm>

using namespace pwnn;

void read_input(std::string_view bytes) {
  const Scope scope = test::sample_scope();
  const bool is_equation = bytes.find(" = ") != std::string_view::npos;
  const Vector parsed = is_equation ? parse_equation(bytes, scope) : parse_quantity(bytes, scope).entries;

  FunctionList functions;
  const Vector loaded = read_expressions(write_expressions(parsed, functions), scope.frame, functions);
  if (!std::ranges::equal(parsed, loaded, {}, &Expr::id, &Expr::id)) {
    throw std::logic_error("saving and loading changed an expression");
  }
  const Expr x = coordinate(0, scope.frame);
  to_string(parsed.at(0), test::sample_names());
  evaluate({substitute_fields(parsed[0], {sin(x), x * coordinate(1)}, {2.0})}, {5, {0.1, 0.2, 0.3, 0.6, 0.8}}, 3);
}
