#pragma once

#include "model/expr/quantity.hpp"
#include "pwnn/error.hpp"
#include "pwnn/expr.hpp"

#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace pwnn {

/// What the names in an expression mean. Callbacks may be empty, and may parse other expressions. An InputError
/// that they throw without a location gets the location of the name.
struct Scope {
  Frame frame;
  /// Asked first. Where it gives nothing, the name may be `pi`, an axis of the frame, `normal`, or `nx`, `ny`, ...
  std::function<std::optional<Quantity>(const std::string& name)> resolve = {};
  /// Asked for every `name(...)` that is not built in.
  std::function<std::optional<Quantity>(const std::string& name, const std::vector<Quantity>& arguments)> call = {};
  std::vector<std::string> names = {};     ///< What `resolve` knows, for suggestions.
  std::vector<std::string> functions = {}; ///< What `call` knows, for suggestions.
  /// Functions whose arguments after the first are not expressions but labels, as in `integral(u, plate.x_min)`.
  std::vector<std::string> labelled_functions = {};
  std::function<Expr(const std::string& text)> label = {}; ///< What `call` receives for one.
  std::vector<std::string> labels = {};                    ///< Those that are known.
};

// These throw InputError. `where` is the place of the text's first character, inside its quotes. Results carry the
// scope's frame. `dn` is accepted everywhere: `contains(e, Op::Column)` tells whether a result needs a boundary.

Quantity parse_quantity(std::string_view text, const Scope& scope, const Location& where = {});
Expr parse_expression(std::string_view text, const Scope& scope, const Location& where = {});
/// "a = b" as a - b. The number 0 matches a side of any shape.
Quantity parse_difference(std::string_view text, const Scope& scope, const Location& where = {});
/// The same as one residual per entry, or two for a complex one.
Vector parse_equation(std::string_view text, const Scope& scope, const Location& where = {});
/// An expression that folds to a finite number, such as "15*pi".
double parse_number(std::string_view text, const Scope& scope = {}, const Location& where = {});

/// What stands for s in integral(e, s, a, b), unless that is an axis.
inline Expr variable_of_integration(const Frame& frame) {
  return coordinate(frame.axes(), frame);
}
/// The axis of x, y, z (up to three dimensions), x1 ... xd or t.
std::optional<int> axis_named(const std::string& name, const Frame& frame);
/// Whether an expression could hold it as one name. Greek and other letters count.
bool is_identifier(std::string_view name);
/// Whether the language has a function of that name. Values are named apart, so `dt = 0.1` does no harm.
bool is_builtin_function(const std::string& name);

} // namespace pwnn
