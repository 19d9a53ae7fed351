#pragma once

#include "io/interchange/tensor.hpp"

#include <cstdint>
#include <map>
#include <string>

namespace pwnn::interchange {

class Graph;

/// A tensor that a graph computes: float64, or boolean where a comparison gave it. Indices are float64 too.
struct Value {
  Graph* graph = nullptr;
  std::size_t step = 0;
};

/// A program on tensors, without loops or branches, from N × axes points to its last step.
///
/// Operations have the names and the broadcasting of ONNX's. `Gather`, `GatherElements`, `Concat`, `Unsqueeze`,
/// `ReduceMin` and `ArgMin` work along `axis`, which the last two keep. Beyond ONNX there are `Input`, `Zeros` (N of
/// them), `Real` (1 for true), `Frozen` (no derivative), `Atan2` and `Erfc`.
class Graph {
public:
  struct Step {
    std::string operation;
    std::vector<std::size_t> inputs = {}; ///< Earlier steps.
    int axis = 0;
    Tensor constant = {}; ///< Of a `Constant`.
  };

  Graph() = default;
  Graph(const Graph&) = delete; // Values point to it.
  Graph& operator=(const Graph&) = delete;

  Value points() { return {this, 0}; }
  Value zeros() { return {this, 1}; }
  Value number(double value);
  Value table(Tensor tensor);
  Value add(Step step);

  /// Ends the graph. Gives the steps that `result` needs, numbered anew, of which it is the last.
  std::vector<Step> program_for(Value result);

private:
  std::vector<Step> steps_ = {{"Input"}, {"Zeros", {0}}};
  std::map<std::uint64_t, std::size_t> numbers_; ///< By their bits.
};

using Program = std::vector<Graph::Step>;

/// A value, or a number in its place.
struct Operand {
  Operand(Value tensor) : value(tensor) {}   // NOLINT(google-explicit-constructor): formulas read as on paper
  Operand(double scalar) : number(scalar) {} // NOLINT(google-explicit-constructor)

  Value value;
  double number = 0;
};

/// At least one operand is a value.
Value call(const std::string& operation, const std::vector<Operand>& operands, int axis = 0);

Value operator+(Operand a, Operand b);
Value operator-(Operand a, Operand b);
Value operator*(Operand a, Operand b);
Value operator/(Operand a, Operand b);
Value operator<(Operand a, Operand b);
Value operator>(Operand a, Operand b);
Value equal(Operand a, Operand b);
Value real(Value truth);
Value where(Value condition, Operand a, Operand b);
/// The entries at `indices` along `axis`, whose shape takes that axis's place.
Value gather(Value tensor, Operand indices, int axis = 0);
/// A new axis of length 1.
Value unsqueeze(Value tensor, int axis);
Value concat(const std::vector<Value>& parts, int axis);
/// Tensors of one shape, side by side along a new axis.
Value stack(std::vector<Value> parts, int axis);

} // namespace pwnn::interchange
