#include "base/text.hpp"
#include "model/expr/node.hpp"
#include "model/expr/operations.hpp"

#include <numbers>

namespace pwnn {
namespace {

/// How tightly an operation binds, as in the parser.
enum class Binding { Or, And, Not, Comparison, Sum, Product, Sign, Power, Atom };

struct Infix {
  std::string_view symbol;
  Binding binding;
  Binding left; ///< What each side must have to go without parentheses.
  Binding right;
};

std::optional<Infix> infix_of(const Expr& e) {
  switch (e.op()) {
  case Op::Or:
    return Infix{" or ", Binding::Or, Binding::Or, Binding::And};
  case Op::And:
    return Infix{" and ", Binding::And, Binding::And, Binding::Not};
  case Op::Less:
    return Infix{" < ", Binding::Comparison, Binding::Sum, Binding::Sum};
  case Op::LessEqual:
    return Infix{" <= ", Binding::Comparison, Binding::Sum, Binding::Sum};
  case Op::Equal:
    return Infix{" == ", Binding::Comparison, Binding::Sum, Binding::Sum};
  case Op::Add:
    return Infix{" + ", Binding::Sum, Binding::Sum, Binding::Product};
  case Op::Subtract:
    return Infix{" - ", Binding::Sum, Binding::Sum, Binding::Product};
  case Op::Multiply: // 2*(a*b) is how 2*a*b is held.
    return Infix{"*", Binding::Product, Binding::Product,
                 e.id()->arguments[0].constant() && e.id()->arguments[1].op() == Op::Multiply ? Binding::Product
                                                                                              : Binding::Power};
  case Op::Divide:
    return Infix{"/", Binding::Product, Binding::Product, Binding::Power};
  case Op::Power:
    return Infix{"^", Binding::Power, Binding::Atom, Binding::Power};
  default:
    return std::nullopt;
  }
}

Binding binding_of(const Expr& e) {
  if (const auto infix = infix_of(e)) {
    return infix->binding;
  }
  if (e.op() == Op::Negate || e.constant().value_or(0) < 0) {
    return Binding::Sign;
  }
  return e.op() == Op::Not ? Binding::Not : Binding::Atom;
}

std::string listed(const std::vector<std::string>& names, int index, std::string_view otherwise) {
  return index < std::ssize(names) ? names[index] : std::string(otherwise) + std::to_string(index);
}

class Printer {
public:
  Printer(const Names& names, std::size_t limit) : names_(names), limit_(limit) {}

  std::string text_of(const Expr& e) {
    print(e, Binding::Or);
    if (text_.size() <= limit_) {
      return text_;
    }
    std::size_t end = limit_;
    while (end > 0 && continues_character(text_[end])) {
      --end;
    }
    return text_.substr(0, end) + "...";
  }

private:
  void print(const Expr& e, Binding needed) {
    if (text_.size() > limit_) { // Written out, a shared graph can be exponentially long.
      return;
    }
    const bool enclosed = binding_of(e) < needed;
    text_ += enclosed ? "(" : "";
    const Vector& arguments = e.id()->arguments;
    if (const auto infix = infix_of(e)) {
      print(arguments[0], infix->left);
      text_ += infix->symbol;
      print(arguments[1], infix->right);
    } else if (e.op() == Op::Negate) {
      text_ += "-";
      print(arguments[0], Binding::Product);
    } else if (e.op() == Op::Not) {
      text_ += "not ";
      print(arguments[0], Binding::Not);
    } else if (e.op() == Op::Partial) {
      open_derivative(e.index());
      print(arguments[0], Binding::Or);
      close_derivative(e.index());
    } else if (arguments.empty()) {
      print_leaf(e);
    } else {
      print_call(e);
    }
    text_ += enclosed ? ")" : "";
  }

  void print_call(const Expr& e) {
    text_ += e.function() ? e.function()->name() : std::string(name_of(e.op()));
    const char* separator = "(";
    for (const Expr& argument : e.id()->arguments) {
      text_ += separator;
      print(argument, Binding::Or);
      separator = ", ";
    }
    text_ += ")";
  }

  void print_leaf(const Expr& e) {
    const Derivative& axes = e.derivative();
    for (auto axis = axes.rbegin(); axis != axes.rend(); ++axis) {
      open_derivative(*axis);
    }
    text_ += leaf_name(e);
    for (const int axis : axes) {
      close_derivative(axis);
    }
  }

  [[nodiscard]] std::string leaf_name(const Expr& e) const {
    switch (e.op()) {
    case Op::Constant:
      return e.constant() == std::numbers::pi ? "pi" : exact_text(e.id()->value);
    case Op::Coordinate:
      return axis_name(e.index());
    case Op::Column:
      return "n" + axis_name(e.index());
    case Op::Field:
      return listed(names_.fields, e.index(), "field");
    case Op::Scalar:
      return listed(names_.scalars, e.index(), "scalar");
    default:
      return listed({}, e.index(), name_of(e.op()));
    }
  }

  [[nodiscard]] std::string axis_name(int axis) const {
    return axis < std::ssize(names_.axes) ? names_.axes[axis] : "x" + std::to_string(axis + 1);
  }

  [[nodiscard]] bool has_short_form(int axis) const {
    const std::string name = axis_name(axis);
    return name == "x" || name == "y" || name == "z" || name == "t";
  }

  void open_derivative(int axis) { text_ += has_short_form(axis) ? "d" + axis_name(axis) + "(" : "diff("; }
  void close_derivative(int axis) { text_ += has_short_form(axis) ? ")" : ", " + axis_name(axis) + ")"; }

  const Names& names_;
  std::size_t limit_;
  std::string text_;
};

} // namespace

std::string to_string(const Expr& e, const Names& names, std::size_t limit) {
  return Printer(names, limit).text_of(e);
}

} // namespace pwnn
