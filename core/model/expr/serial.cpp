// After the first line, each line is a node: the operation's name, its own numbers, then its arguments by line,
// counted from 0. The last line lists the expressions.
//
//     expressions 1
//     constant 0.5
//     output 0 1 1          index, then the axes of the derivative
//     multiply 0 1
//     external 0 2          the function's position, then its arguments
//     roots 2 3

#include "model/expr/serial.hpp"

#include "base/limits.hpp"
#include "base/number.hpp"
#include "base/text.hpp"
#include "model/expr/node.hpp"
#include "model/expr/operations.hpp"
#include "model/expr/traversal.hpp"
#include "pwnn/error.hpp"

#include <algorithm>
#include <limits>

namespace pwnn {
namespace {

constexpr std::string_view first_line = "expressions 1";

/// Removes and returns what stands before the next separator.
std::string_view take_until(std::string_view& text, char separator) {
  const std::string_view piece = text.substr(0, text.find(separator));
  text.remove_prefix(std::min(piece.size() + 1, text.size()));
  return piece;
}

template <class Number> Number take_number(std::string_view& line) {
  const std::optional<Number> value = exact_number<Number>(take_until(line, ' '));
  if (!value) {
    throw InputError("a number is missing or malformed");
  }
  return *value;
}

int take_index(std::string_view& line, std::size_t count, const std::string& what) {
  const auto index = take_number<std::size_t>(line);
  if (index >= count) {
    throw InputError("there is no " + what + " " + std::to_string(index));
  }
  return static_cast<int>(index);
}

class Reader {
public:
  Reader(const Frame& frame, const FunctionList& functions) : frame_(frame), functions_(functions) {}

  void read_node(std::string_view name, std::string_view line) {
    const std::optional<Op> op = operation_named(name);
    if (!op) {
      throw InputError("the operation is unknown");
    }
    if (nodes_.size() >= limits::expression_nodes) {
      fail_too_many_nodes();
    }
    nodes_.push_back((arity_of(*op) == 0 && *op != Op::External ? leaf(*op, line) : operation(*op, line)).in(frame_));
    if (!line.empty()) {
      throw InputError("the line is too long");
    }
  }

  Vector take_nodes(std::string_view& line) const {
    Vector found;
    while (!line.empty() && found.size() < limits::expression_nodes) {
      found.push_back(nodes_[take_index(line, nodes_.size(), "earlier node")]);
    }
    return found;
  }

private:
  Expr leaf(Op op, std::string_view& line) const {
    if (op == Op::Constant) {
      return take_number<double>(line);
    }
    if (op == Op::Coordinate) {
      return coordinate(take_index(line, frame_.axes(), "axis"));
    }
    const int index = take_index(line, std::numeric_limits<int>::max(), std::string(name_of(op)));
    if (op != Op::Field && op != Op::Output) {
      return op == Op::Column ? column(index) : op == Op::Scalar ? scalar(index) : weight(index);
    }
    Derivative axes;
    while (!line.empty() && axes.size() < limits::derivative_order) {
      axes.push_back(take_index(line, frame_.axes(), "axis"));
    }
    return op == Op::Field ? field(index, {}, axes) : output(index, axes);
  }

  Expr operation(Op op, std::string_view& line) const {
    if (op == Op::Delta) {
      throw InputError("a delta cannot be stored");
    }
    if (op == Op::External) {
      const auto& function = functions_[take_index(line, functions_.size(), "function")];
      return external(function, take_nodes(line));
    }
    const int axis = op == Op::Partial ? take_index(line, frame_.axes(), "axis") : 0;
    const Vector arguments = take_nodes(line);
    if (std::ssize(arguments) != arity_of(op)) {
      throw InputError("the number of arguments is wrong");
    }
    if (op != Op::Partial) {
      return op == Op::Frozen ? frozen(arguments[0]) : pwnn::apply(op, arguments);
    }
    if (!contains(arguments[0], Op::Field)) {
      throw InputError("a derivative that holds no field is not worked out");
    }
    return diff(arguments[0], axis);
  }

  const Frame& frame_;
  const FunctionList& functions_;
  Vector nodes_;
};

/// What a node's line holds between its name and its arguments.
std::string own_numbers(const Expr& e, FunctionList& functions) {
  if (e.op() == Op::Constant) {
    return " " + exact_text(e.id()->value);
  }
  if (e.op() == Op::External) {
    const std::size_t position = std::ranges::find(functions, e.function()) - functions.begin();
    if (position == functions.size()) {
      functions.push_back(e.function());
    }
    return " " + std::to_string(position);
  }
  std::string text = arity_of(e.op()) == 0 || e.op() == Op::Partial ? " " + std::to_string(e.index()) : "";
  for (const int axis : e.derivative()) {
    text += " " + std::to_string(axis);
  }
  return text;
}

} // namespace

std::string write_expressions(const Vector& expressions, FunctionList& functions) {
  std::string text = std::string(first_line) + "\n";
  std::unordered_map<const Node*, std::size_t> lines;
  const auto end_with = [&](const Vector& nodes) {
    for (const Expr& node : nodes) {
      text += " " + std::to_string(lines.at(node.id()));
    }
    text += "\n";
  };
  for (const Expr& e : post_order(expressions)) {
    text.append(name_of(e.op())).append(own_numbers(e, functions));
    end_with(e.id()->arguments);
    lines.emplace(e.id(), lines.size());
  }
  if (lines.size() > limits::expression_nodes) {
    fail_too_many_nodes();
  }
  text += "roots";
  end_with(expressions);
  return text;
}

Vector read_expressions(std::string_view text, const Frame& frame, const FunctionList& functions) {
  if (take_until(text, '\n') != first_line || !text.ends_with('\n')) {
    throw InputError("the saved expressions are cut short, or of an unknown format");
  }
  Reader reader(frame, functions);
  for (int number = 2; !text.empty(); ++number) {
    std::string_view line = take_until(text, '\n');
    const std::string_view name = take_until(line, ' ');
    try {
      if (name != "roots") {
        reader.read_node(name, line);
      } else if (Vector roots = reader.take_nodes(line); line.empty() && text.empty()) {
        return roots;
      } else {
        throw InputError("text follows the roots");
      }
    } catch (const InputError& error) {
      throw InputError("line " + std::to_string(number) + " of the saved expressions: " + error.what());
    }
  }
  throw InputError("the saved expressions are cut short");
}

} // namespace pwnn
