// Expressions over a trained model, for `eval` and exports.
#include "base/wording.hpp"
#include "model/expr/parser.hpp"
#include "model/problem/complex_fields.hpp"
#include "pwnn/recipe.hpp"

#include <algorithm>

namespace pwnn {

Vector parse_in_model(const std::string& text, const Names& names, const Frame& frame) {
  Scope scope{frame};
  for (const auto* list : {&names.axes, &names.fields, &names.scalars}) {
    scope.names.insert(scope.names.end(), list->begin(), list->end());
  }
  scope.resolve = [&](const std::string& name) -> std::optional<Quantity> {
    const auto index = static_cast<int>(std::find(scope.names.begin(), scope.names.end(), name) - scope.names.begin());
    const auto first_field = static_cast<int>(names.axes.size());
    const int first_scalar = first_field + static_cast<int>(names.fields.size());
    if (index == std::ssize(scope.names)) {
      const std::optional<int> real = complex_field(names.fields, name);
      return real ? std::optional<Quantity>(Complex(field(*real, frame), field(*real + 1, frame))) : std::nullopt;
    }
    if (index < first_field) {
      return coordinate(index, frame);
    }
    return index < first_scalar ? field(index - first_field, frame) : scalar(index - first_scalar);
  };
  const Location where{"--expr " + in_quotes(text)};
  Vector entries = parse_quantity(text, scope, where).parts();
  if (!collect(entries, Op::Column).empty()) {
    refuse(where, "dn and the normal exist only in boundary conditions; use dx, dy and dz");
  }
  return entries;
}

} // namespace pwnn
