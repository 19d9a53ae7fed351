#include "torch/operations.hpp"

#include "model/expr/traversal.hpp"

#include <map>
#include <unordered_map>

namespace pwnn::libtorch {

Operator aten_operator(Op op) {
  static const std::map<Op, Operator> operators = {
      {Op::Add, {"add", "Tensor"}},
      {Op::Subtract, {"sub", "Tensor"}},
      {Op::Multiply, {"mul", "Tensor"}},
      {Op::Divide, {"div", "Tensor"}},
      {Op::Power, {"pow", "Tensor_Tensor"}},
      {Op::Negate, {"neg"}},
      {Op::Sin, {"sin"}},
      {Op::Cos, {"cos"}},
      {Op::Tan, {"tan"}},
      {Op::Asin, {"asin"}},
      {Op::Acos, {"acos"}},
      {Op::Atan, {"atan"}},
      {Op::Sinh, {"sinh"}},
      {Op::Cosh, {"cosh"}},
      {Op::Tanh, {"tanh"}},
      {Op::Asinh, {"asinh"}},
      {Op::Acosh, {"acosh"}},
      {Op::Atanh, {"atanh"}},
      {Op::Exp, {"exp"}},
      {Op::Log, {"log"}},
      {Op::Sqrt, {"sqrt"}},
      {Op::Erf, {"erf"}},
      {Op::Erfc, {"erfc"}},
      {Op::Abs, {"abs"}},
      {Op::Sign, {"sign"}},
      {Op::Floor, {"floor"}},
      {Op::Atan2, {"atan2"}},
      {Op::Min, {"minimum"}},
      {Op::Max, {"maximum"}},
      {Op::Less, {"lt", "Tensor", true}},
      {Op::LessEqual, {"le", "Tensor", true}},
      {Op::Equal, {"eq", "Tensor", true}},
      {Op::And, {"logical_and", "", true}},
      {Op::Or, {"logical_or", "", true}},
      {Op::Not, {"logical_not", "", true}},
      {Op::Where, {"where", "self"}},
      {Op::Frozen, {"detach"}},
  };
  return operators.at(op);
}

Steps to_steps(const Vector& roots) {
  Steps program;
  std::unordered_map<const Node*, std::size_t> places;
  for (const Expr& value : post_order(roots)) {
    places[value.id()] = program.steps.size();
    Steps::Step& step = program.steps.emplace_back(Steps::Step{value, {}});
    for (const Expr& argument : value.arguments()) {
      step.arguments.push_back(places.at(argument.id()));
    }
  }
  for (const Expr& root : roots) {
    program.results.push_back(places.at(root.id()));
  }
  return program;
}

} // namespace pwnn::libtorch
