#include "io/interchange/lowering.hpp"

#include <cmath>
#include <numbers>

namespace pwnn::interchange {
namespace {

using std::numbers::pi;

Value magnitude(Value x) {
  return call("Abs", {x});
}

Value root(Value x) {
  return call("Sqrt", {x});
}

/// Extends a function of |x| to an odd one.
Value odd(Value x, Value of_magnitude) {
  return where(x < 0, 0 - of_magnitude, of_magnitude);
}

/// Adding π/2 to the argument instead would round it.
Value cosine(Value x) {
  const Value half = call("Sin", {0.5 * x});
  return 1 - 2 * half * half;
}

Value hyperbolic_cosine(Value x) {
  return 0.5 * (call("Exp", {x}) + call("Exp", {0 - x}));
}

/// log(1 + x). The quotient makes up for the rounding of 1 + x.
Value log_of_one_plus(Value x) {
  const Value sum = 1 + x;
  return where(equal(sum, 1), x, call("Log", {sum}) * where(x > 1, 1, x / (sum - 1)));
}

Value angle(Operand y, Operand x, Graph& graph) {
  const Value across = magnitude(x + graph.number(0));
  const Value up = magnitude(y + graph.number(0));
  const Value is_steep = up > across;
  Value tangent = where(is_steep, across / up, where(equal(across, 0), up, up / across));
  // Two halvings leave an angle below π/16, where twelve terms of the series reach rounding.
  for (int halving = 0; halving < 2; ++halving) {
    tangent = tangent / (1 + root(1 + tangent * tangent));
  }
  const Value square = tangent * tangent;
  Value series = graph.number(0);
  for (int n = 11; n >= 0; --n) {
    series = 1.0 / (2 * n + 1) - square * series;
  }
  const Value flat = 4 * tangent * series;
  const Value acute = where(is_steep, pi / 2 - flat, flat);
  return odd(y + graph.number(0), where(x < graph.number(0), pi - acute, acute));
}

/// Below this |x| the error function is summed, and above it its complement.
constexpr double series_reach = 2;

/// erf x = 2x/√π · exp(-x²) Σ (2x²)ⁿ / (2n + 1)!!, whose terms are all positive.
Value central_erf(Value x) {
  const Value square = x * x;
  Value series = x.graph->number(1);
  for (int n = 32; n > 0; --n) {
    series = 1 + 2.0 / (2 * n + 1) * square * series;
  }
  return 2 * std::numbers::inv_sqrtpi * x * call("Exp", {0 - square}) * series;
}

/// Laplace's continued fraction: erfc x = exp(-x²)/√π / (x + ½/(x + 1/(x + ...))).
Value tail_erfc(Value x) {
  Value fraction = x;
  for (int n = 60; n > 0; --n) {
    fraction = x + 0.5 * n / fraction;
  }
  return std::numbers::inv_sqrtpi * call("Exp", {0 - x * x}) / fraction;
}

Value error_function(Value x) {
  return where(magnitude(x) < series_reach, central_erf(x), odd(x, 1 - tail_erfc(magnitude(x))));
}

/// Adding 2⁵² leaves no bits for a fraction, and so rounds to a whole number.
Value round_down(Value x) {
  constexpr double whole = 0x1p52;
  const Value nearest = where(magnitude(x) < whole, odd(x, magnitude(x) + whole - whole), x);
  return nearest - real(nearest > x);
}

Value other_leg(Value x) {
  return root((1 - x) * (1 + x));
}

Value area_sine(Value x) {
  const Value size = magnitude(x);
  return odd(x, log_of_one_plus(size + size / (1 / size + root(1 + 1 / (size * size)))));
}

const std::map<std::string, Value (*)(Value)> formulas = {
    {"Cos", cosine},
    {"Tan", [](Value x) { return call("Sin", {x}) / cosine(x); }},
    {"Asin", [](Value x) { return angle(x, other_leg(x), *x.graph); }},
    {"Acos", [](Value x) { return angle(other_leg(x), x, *x.graph); }},
    {"Atan", [](Value x) { return angle(x, 1, *x.graph); }},
    {"Sinh", [](Value x) { return call("Tanh", {x}) * hyperbolic_cosine(x); }},
    {"Cosh", hyperbolic_cosine},
    {"Asinh", area_sine},
    {"Acosh", [](Value x) { return log_of_one_plus(x - 1 + root(x - 1) * root(x + 1)); }},
    {"Atanh", [](Value x) { return odd(x, 0.5 * log_of_one_plus(2 * magnitude(x) / (1 - magnitude(x)))); }},
    {"Erf", error_function},
    {"Erfc", [](Value x) { return where(x < series_reach, 1 - error_function(x), tail_erfc(x)); }},
    {"Floor", round_down},
};

/// onnxruntime drops the addition of 0 and a product with 1, but judges the constant after rounding it to float32.
bool passes_for_neutral(const Graph::Step& step) {
  if (step.operation != "Constant" || !step.constant.shape.empty()) {
    return false;
  }
  const double value = step.constant.values[0];
  const auto rounded = static_cast<float>(value);
  return (rounded == 0 || rounded == 1) && rounded != value;
}

} // namespace

Program lower_for_onnx(Program program) {
  Graph graph;
  std::vector<Value> values;
  for (Graph::Step& step : program) {
    if (step.operation == "Input") {
      values.push_back(graph.points());
    } else if (const auto formula = formulas.find(step.operation); formula != formulas.end()) {
      values.push_back(formula->second(values[step.inputs[0]]));
    } else if (step.operation == "Atan2") {
      values.push_back(angle(values[step.inputs[0]], values[step.inputs[1]], graph));
    } else if (passes_for_neutral(step)) {
      // It depends on the number of points, so the runtime cannot know it for a constant.
      const Value one_or_more = concat({graph.zeros(), graph.table({{1}, {0}})}, 0);
      values.push_back(where(equal(gather(one_or_more, 0), 0), step.constant.values[0], 0));
    } else {
      for (std::size_t& input : step.inputs) {
        input = values[input].step;
      }
      values.push_back(graph.add(std::move(step)));
    }
  }
  return graph.program_for(values.back());
}

} // namespace pwnn::interchange
