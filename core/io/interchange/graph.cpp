#include "io/interchange/graph.hpp"

#include <algorithm>
#include <bit>

namespace pwnn::interchange {

Value Graph::number(double value) {
  const auto [entry, is_new] = numbers_.emplace(std::bit_cast<std::uint64_t>(value), steps_.size());
  return is_new ? table({{}, {value}}) : Value{this, entry->second};
}

Value Graph::table(Tensor tensor) {
  return add({.operation = "Constant", .constant = std::move(tensor)});
}

Value Graph::add(Step step) {
  steps_.push_back(std::move(step));
  return {this, steps_.size() - 1};
}

Program Graph::program_for(Value result) {
  std::vector<bool> is_needed(result.step + 1);
  is_needed.front() = is_needed.back() = true;
  for (std::size_t step = result.step; step > 0; --step) {
    for (const std::size_t input : steps_[step].inputs) {
      is_needed[input] = is_needed[input] || is_needed[step];
    }
  }
  Program program;
  std::vector<std::size_t> places(is_needed.size());
  for (std::size_t step = 0; step < places.size(); ++step) {
    if (is_needed[step]) {
      places[step] = program.size();
      for (std::size_t& input : program.emplace_back(std::move(steps_[step])).inputs) {
        input = places[input];
      }
    }
  }
  return program;
}

Value call(const std::string& operation, const std::vector<Operand>& operands, int axis) {
  const auto is_value = [](const Operand& operand) { return operand.value.graph != nullptr; };
  Graph& graph = *std::ranges::find_if(operands, is_value)->value.graph;
  Graph::Step step{operation, {}, axis};
  for (const Operand& operand : operands) {
    step.inputs.push_back((is_value(operand) ? operand.value : graph.number(operand.number)).step);
  }
  return graph.add(std::move(step));
}

Value operator+(Operand a, Operand b) {
  return call("Add", {a, b});
}

Value operator-(Operand a, Operand b) {
  return call("Sub", {a, b});
}

Value operator*(Operand a, Operand b) {
  return call("Mul", {a, b});
}

Value operator/(Operand a, Operand b) {
  return call("Div", {a, b});
}

Value operator<(Operand a, Operand b) {
  return call("Less", {a, b});
}

Value operator>(Operand a, Operand b) {
  return b < a;
}

Value equal(Operand a, Operand b) {
  return call("Equal", {a, b});
}

Value real(Value truth) {
  return call("Real", {truth});
}

Value where(Value condition, Operand a, Operand b) {
  return call("Where", {condition, a, b});
}

Value gather(Value tensor, Operand indices, int axis) {
  return call("Gather", {tensor, indices}, axis);
}

Value unsqueeze(Value tensor, int axis) {
  return call("Unsqueeze", {tensor}, axis);
}

Value concat(const std::vector<Value>& parts, int axis) {
  return call("Concat", {parts.begin(), parts.end()}, axis);
}

Value stack(std::vector<Value> parts, int axis) {
  for (Value& part : parts) {
    part = unsqueeze(part, axis);
  }
  return concat(parts, axis);
}

} // namespace pwnn::interchange
