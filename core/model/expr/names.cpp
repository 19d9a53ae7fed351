#include "model/expr/names.hpp"

#include "base/limits.hpp"
#include "model/expr/functions.hpp"

#include <algorithm>
#include <array>
#include <numbers>

namespace pwnn {
namespace {

bool holds(const std::vector<std::string>& names, const std::string& name) {
  return std::ranges::find(names, name) != names.end();
}

std::optional<Quantity> builtin_value(const std::string& name, const Frame& frame) {
  if (name == "pi") {
    return Expr(std::numbers::pi);
  }
  if (const auto axis = axis_named(name, frame)) {
    return coordinate(*axis, frame);
  }
  if (name == "normal" && frame.space > 0) {
    return normal(frame);
  }
  if (const auto axis = axis_named(name.substr(1), {frame.space}); axis && name[0] == 'n') {
    return column(*axis);
  }
  return std::nullopt;
}

std::vector<std::string> known_values(const Scope& scope) {
  std::vector<std::string> known = scope.names;
  const auto add = [&](const std::string& name) {
    if (!holds(known, name)) {
      known.push_back(name);
    }
  };
  for (int axis = 0; axis < scope.frame.space; ++axis) {
    add(axis_name(axis, scope.frame.space));
  }
  if (scope.frame.time) {
    add("t");
  }
  add("pi");
  return known;
}

/// "dx(dx(u))" for "u_xx" or "uxx", and the like. Empty if the name does not look like a derivative.
std::string derivative_spelling(const std::string& name, const Scope& scope) {
  for (std::size_t count = 1; count <= limits::derivative_order && count < name.size(); ++count) {
    const std::string axes = name.substr(name.size() - count);
    std::string stem = name.substr(0, name.size() - count);
    if (axes.find_first_not_of(stem.ends_with('_') ? "xyztn" : "xyzt") != std::string::npos) {
      break;
    }
    if (stem.ends_with('_')) {
      stem.pop_back();
    }
    if (holds(scope.names, stem)) {
      for (const char axis : axes) {
        stem = std::string("d").append(1, axis).append("(").append(stem).append(")");
      }
      return stem;
    }
  }
  for (const std::string& known : scope.names) {
    if (name == "d" + known) {
      return std::string("dx(").append(known).append(") or dt(").append(known).append(")");
    }
    if (name == "d2" + known) {
      return "diff(" + known + ", x, 2)";
    }
    if (name == "Δ" + known) {
      return "laplace(" + known + ")";
    }
  }
  return {};
}

std::string value_advice(const std::string& name, const Scope& scope) {
  const Frame& frame = scope.frame;
  if (is_builtin_function(name) || holds(scope.functions, name)) {
    return "; it is a function: write " + name + "(...)";
  }
  if (const std::string spelling = derivative_spelling(name, scope); !spelling.empty()) {
    return "; for a derivative, write " + spelling;
  }
  if (frame.axes() > 0 && name == "t") {
    return "; the domain has no time. Add time = [start, end] under [domain]";
  }
  if (frame.space > 0 && (axis_named(name, {3}) || axis_named(name, {limits::dimension}))) {
    const std::string last = axis_name(frame.space - 1, frame.space);
    return frame.space == 1 ? "; the only space coordinate is x"
                            : "; the space coordinates are " + axis_name(0, frame.space) + " to " + last;
  }
  if (name == "i" || name == "j" || name == "I") {
    return "; the imaginary unit is written 1j";
  }
  if (name == "e") {
    return "; for the exponential function, write exp(...)";
  }
  if (name == "n" && frame.space > 0) {
    return "; define it, or write 'normal' for the outward normal";
  }
  return suggestion(name, known_values(scope));
}

std::string function_advice(const std::string& name, const Scope& scope) {
  if (holds(known_values(scope), name)) {
    return "'" + name + "' is not a function; write " + name + "*(...) to multiply, or " + name + " without arguments";
  }
  const std::string start = "unknown function '" + name + "'";
  constexpr auto elsewhere = std::to_array<std::pair<std::string_view, const char*>>({{"if", "where"},
                                                                                      {"heaviside", "where"},
                                                                                      {"D", "diff"},
                                                                                      {"Δ", "laplace"},
                                                                                      {"laplacian", "laplace"},
                                                                                      {"trace", "tr"},
                                                                                      {"eye", "identity"},
                                                                                      {"DiracDelta", "delta"},
                                                                                      {"dirac", "delta"},
                                                                                      {"Dirac", "delta"},
                                                                                      {"δ", "delta"},
                                                                                      {"Heaviside", "where"},
                                                                                      {"int", "integral"},
                                                                                      {"integrate", "integral"},
                                                                                      {"Integral", "integral"},
                                                                                      {"Integrate", "integral"},
                                                                                      {"quad", "integral"},
                                                                                      {"real", "re"},
                                                                                      {"Re", "re"},
                                                                                      {"imag", "im"},
                                                                                      {"Im", "im"},
                                                                                      {"conjugate", "conj"},
                                                                                      {"angle", "arg"},
                                                                                      {"phase", "arg"}});
  for (const auto& [foreign, ours] : elsewhere) {
    if (name == foreign) {
      return start + "; did you mean '" + ours + "'?";
    }
  }
  if (name.size() > 2 && name[0] == 'd' && name.find_first_not_of("xyzt", 1) == std::string::npos) {
    return start + "; nest derivatives, as in d" + name[1] + "(d" + name[2] + "(u))";
  }
  if (name[0] == 'd' && axis_named(name.substr(1), scope.frame)) {
    return start + "; write diff(u, " + name.substr(1) + ")";
  }
  if (name == "mean" || name == "integral" || name == "at") {
    return name + "(...) can stand only in equations, conditions, constraints and [quantities]";
  }
  std::vector<std::string> known = scope.functions;
  const std::vector<std::string> builtin = builtin_functions();
  known.insert(known.end(), builtin.begin(), builtin.end());
  return start + suggestion(name.starts_with("arc") ? "a" + name.substr(3) : name, known);
}

} // namespace

std::string axis_name(int axis, int dimension) {
  return dimension <= 3 ? std::string(1, static_cast<char>('x' + axis)) : 'x' + std::to_string(axis + 1);
}

std::optional<int> axis_named(const std::string& name, const Frame& frame) {
  if (name == "t") {
    return frame.time ? std::optional(frame.time_axis()) : std::nullopt;
  }
  if (name.empty() || name[0] < 'x' || name[0] > 'z') {
    return std::nullopt;
  }
  for (int axis = 0; axis < frame.space; ++axis) {
    if (name == axis_name(axis, frame.space) || name == "x" + std::to_string(axis + 1)) {
      return axis;
    }
  }
  return std::nullopt;
}

Quantity value_named(const std::string& name, const Scope& scope) {
  std::optional<Quantity> value = scope.resolve ? scope.resolve(name) : std::nullopt;
  if (!value) {
    value = builtin_value(name, scope.frame);
  }
  if (!value) {
    throw InputError("unknown name '" + name + "'" + value_advice(name, scope));
  }
  return *value;
}

Quantity call_named(const std::string& name, const std::vector<Quantity>& arguments, const Scope& scope) {
  // Functions of the first release stay callable beside a value of their name, as in dt(u) beside dt = 0.1.
  constexpr auto later = std::to_array<std::string_view>({"delta", "re", "im", "conj", "arg"});
  const bool is_hidden = holds(scope.names, name) && std::ranges::count(later, name) > 0;
  std::optional<Quantity> value = is_hidden ? std::nullopt : call_builtin(name, arguments, scope.frame);
  if (!value && scope.call) {
    value = scope.call(name, arguments);
  }
  if (!value) {
    throw InputError(function_advice(name, scope));
  }
  return *value;
}

} // namespace pwnn
