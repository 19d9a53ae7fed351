#include "torch/tensor_program.hpp"

#include "pwnn/tape.hpp"

#include <ATen/ops/scalar_tensor.h>
#include <ATen/ops/stack.h>

#include <string>

namespace pwnn::libtorch {

TensorProgram::TensorProgram(const Vector& roots, const Placement& placement) : program_(to_steps(roots)) {
  compiled_.resize(program_.steps.size());
  for (std::size_t index = 0; index < compiled_.size(); ++index) {
    const Steps::Step& step = program_.steps[index];
    if (const auto constant = step.value.constant()) {
      compiled_[index].constant = at::scalar_tensor(*constant, placement.doubles());
    } else if (!step.arguments.empty() && step.value.op() != Op::External) {
      const Operator aten = aten_operator(step.value.op());
      const std::string name = std::string("aten::") + aten.name;
      compiled_[index].call = c10::Dispatcher::singleton().findSchemaOrThrow(name.c_str(), aten.overload);
    }
    for (const std::size_t argument : step.arguments) {
      compiled_[argument].last_use = index;
    }
  }
  std::vector<double> constants;
  for (const std::size_t result : program_.results) {
    compiled_[result].last_use = compiled_.size();
    constants.push_back(program_.steps[result].value.constant().value_or(0));
  }
  constant_results_ = upload(constants, placement.device).unsqueeze(1);
}

Tensor TensorProgram::run(const Leaves& leaves, Index points) const {
  Tensors values(compiled_.size());
  for (std::size_t index = 0; index < values.size(); ++index) {
    const Steps::Step& step = program_.steps[index];
    Tensors arguments;
    for (const std::size_t argument : step.arguments) {
      arguments.push_back(values[argument]);
    }
    for (const std::size_t argument : step.arguments) {
      if (compiled_[argument].last_use == index) {
        values[argument].reset();
      }
    }
    if (compiled_[index].constant.defined()) {
      values[index] = compiled_[index].constant;
    } else if (step.value.op() == Op::External) {
      values[index] = on_host(*step.value.function(), arguments, points);
    } else {
      values[index] = arguments.empty() ? leaves(step.value) : call(index, arguments);
    }
  }
  Tensor results = constant_results_.repeat({1, points});
  for (Index root = 0; root < count(program_.results); ++root) {
    if (const std::size_t step = program_.results[root]; !compiled_[step].constant.defined()) {
      results[root].copy_(values[step]);
    }
  }
  return results;
}

Tensor TensorProgram::call(std::size_t index, Tensors& arguments) const {
  const Steps::Step& step = program_.steps[index];
  if (step.value.op() == Op::Where) {
    arguments[0] = arguments[0].ne(0);
  } else if (step.value.op() == Op::Power) {
    // LibTorch has fast paths for squares and roots, but only where the exponent is a number.
    if (const auto exponent = program_.steps[step.arguments[1]].value.constant()) {
      return arguments[0].pow(*exponent);
    }
  }
  const c10::OperatorHandle& handle = *compiled_[index].call;
  std::vector<c10::IValue> stack(arguments.begin(), arguments.end());
  while (stack.size() < handle.schema().arguments().size()) {
    stack.push_back(*handle.schema().arguments()[stack.size()].default_value());
  }
  handle.callBoxed(&stack);
  return stack.front().toTensor().to(at::kDouble);
}

Tensor TensorProgram::on_host(const ExternalFunction& function, Tensors& arguments, Index points) const {
  for (Tensor& argument : arguments) {
    argument = argument.expand({points});
  }
  Points places{static_cast<int>(arguments.size()), std::vector<double>(points * arguments.size())};
  download(at::stack(arguments, 1).flatten(), places.values);
  std::vector<double> values(points);
  for (Index point = 0; point < points; ++point) {
    values[point] = function.value({places[point], arguments.size()});
  }
  return upload(values, constant_results_.device());
}

} // namespace pwnn::libtorch
