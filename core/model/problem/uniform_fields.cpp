#include "model/problem/uniform_fields.hpp"

#include <algorithm>

namespace pwnn {
namespace {

/// No equation that parses has these words. A user's own dx(c) = 0 leaves each piece its own constant.
constexpr const char* uniform_words = " is one number along ";

} // namespace

Equation uniform_along(const Expr& field, int axis, const Problem& problem, int unknown) {
  return {diff(field, axis), problem.unknowns[unknown] + uniform_words + problem.domain.axis_names()[axis]};
}

bool keeps_uniform(const Equation& equation) {
  return equation.text.find(uniform_words) != std::string::npos;
}

std::vector<int> uniform_fields(const Problem& problem) {
  std::vector<int> fields;
  for (const Equation& equation : problem.equations) {
    for (const Expr& leaf : keeps_uniform(equation) ? collect({equation.residual}, Op::Field) : Vector{}) {
      if (std::ranges::count(fields, leaf.index()) == 0) {
        fields.push_back(leaf.index());
      }
    }
  }
  return fields;
}

} // namespace pwnn
