#include "model/problem/functional_text.hpp"

#include "base/wording.hpp"
#include "model/problem/parts.hpp"

namespace pwnn {

std::string functional_text(const Functional& term, const Domain& domain, const Names& names) {
  const char* function = term.type == Functional::Type::Mean ? "mean(" : "integral(";
  std::string text = (term.type == Functional::Type::At ? "at(" : function) + to_string(term.integrand, names, 80);
  for (const double value : term.point) {
    text += ", " + rounded(value);
  }
  if (!term.parts.empty()) {
    text += ", " + (term.parts.size() == domain.parts().size() ? "boundary" : parts_text(domain, term.parts));
  }
  return text + ")";
}

std::string quantity_text(const DerivedQuantity& quantity, const Domain& domain, const Names& names) {
  // The terms are printed as further scalars.
  Names extended = names;
  for (const Functional& term : quantity.terms) {
    extended.scalars.push_back(functional_text(term, domain, names));
  }
  const auto first = static_cast<int>(names.scalars.size());
  const Expr value = substitute(quantity.value, [&](const Expr& leaf) {
    return leaf.op() == Op::Column ? std::optional(scalar(first + leaf.index())) : std::nullopt;
  });
  return to_string(value, extended);
}

} // namespace pwnn
