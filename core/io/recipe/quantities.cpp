#include "base/wording.hpp"
#include "io/recipe/readers.hpp"
#include "io/recipe/tables.hpp"
#include "model/problem/draft.hpp"
#include "model/problem/functionals.hpp"

#include <algorithm>

namespace pwnn {
namespace {

// An earlier quantity's value, with placeholders for its terms.
Expr in_placeholders(const DerivedQuantity& quantity, Functionals& functionals) {
  return substitute(quantity.value, [&](const Expr& leaf) {
    return leaf.op() == Op::Column ? std::optional(functionals.find_or_add(quantity.terms.at(leaf.index())))
                                   : std::nullopt;
  });
}

// The problem's names, and the quantities stated so far.
Scope scope_for(const Entry& entry, const Entry& table, Draft& draft, Functionals& functionals, Scope scope) {
  const std::vector<DerivedQuantity> earlier = values_of(quantities_in_force(draft));
  for (const DerivedQuantity& quantity : earlier) {
    scope.names.push_back(quantity.name);
  }
  scope.resolve = [&, earlier](const std::string& name) -> std::optional<Quantity> {
    const auto quantity = std::ranges::find(earlier, name, &DerivedQuantity::name);
    if (draft.symbols.has(name)) {
      if (quantity != earlier.end()) {
        throw InputError(in_quotes(name) + " is a quantity, and has another meaning too; rename the quantity");
      }
      return draft.symbols.find(name);
    }
    if (quantity != earlier.end()) {
      return in_placeholders(*quantity, functionals);
    }
    if (const auto real = std::ranges::find(earlier, name + part_suffixes[0], &DerivedQuantity::name);
        real != earlier.end() && real + 1 != earlier.end() && real[1].name == name + part_suffixes[1]) {
      return Complex(in_placeholders(real[0], functionals), in_placeholders(real[1], functionals));
    }
    if (table.find(name) != nullptr) {
      throw InputError(in_quotes(entry.key) + " cannot use " + (name == entry.key ? "itself" : in_quotes(name)) +
                       ": a quantity can use only those above it");
    }
    return std::nullopt;
  };
  return scope;
}

DerivedQuantity separate_quantity(const Expr& value, const Functionals& functionals, const Entry& entry,
                                  bool has_space) {
  if (contains(value, Op::Column)) {
    refuse(entry.where, "dn and the normal must stand inside a mean or an integral over a part of the boundary, as in "
                        "integral(dn(u), boundary)");
  }
  DerivedQuantity quantity{entry.key};
  quantity.value = substitute(value, [&](const Expr& leaf) -> std::optional<Expr> {
    const Functional* term = functionals.term_of(leaf);
    if (term == nullptr && leaf.op() == Op::Field && !has_space) {
      quantity.terms.push_back({Functional::Type::At, leaf});
      return column(static_cast<int>(quantity.terms.size()) - 1);
    }
    if (term == nullptr) {
      return std::nullopt;
    }
    if (!leaf.derivative().empty()) {
      refuse(entry.where, "mean, integral and at have no derivatives; put the derivative inside them");
    }
    quantity.terms.push_back(*term);
    return column(static_cast<int>(quantity.terms.size()) - 1);
  });
  return quantity;
}

/// The entry itself, or the `value` of a table, under the quantity's name.
Entry formula_of(const Entry& stated) {
  if (!stated.is_table()) {
    return stated;
  }
  check_keys(stated, {"value", "tolerance"}, "the quantity " + in_quotes(stated.key));
  if (stated.find("value") == nullptr) {
    refuse(stated.where, "the quantity " + in_quotes(stated.key) +
                             " needs a `value`, as in { value = \"integral(u)\", tolerance = 1e-3 }");
  }
  Entry formula = *stated.find("value");
  formula.key = stated.key;
  return formula;
}

std::optional<double> tolerance_in(const Entry& stated) {
  const Entry* tolerance = stated.find("tolerance");
  if (tolerance != nullptr && (tolerance->type != Entry::Type::Number || !(tolerance->number > 0))) {
    tolerance->refuse_type("a positive number");
  }
  return tolerance != nullptr ? std::optional(tolerance->number) : std::nullopt;
}

} // namespace

void read_quantities(const Entry& table, Draft& draft) {
  for (const Entry& stated : table.children) {
    const Entry entry = formula_of(stated);
    Scope scope = draft.symbols.scope();
    Functionals functionals(scope, draft.domain);
    const Quantity value = read_quantity(entry, scope_for(entry, table, draft, functionals, scope));
    if (value.entries.size() != 1) {
      refuse(entry.where, "a quantity is one number, but " + in_quotes(entry.key) + " is " + value.describe() +
                              "; pick an entry, as in (...)[0]");
    }
    const Vector parts = value.parts();
    for (std::size_t i = 0; i < parts.size(); ++i) {
      const Expr expanded = located(entry.where, [&] { return expand(parts[i]); });
      DerivedQuantity quantity = separate_quantity(expanded, functionals, entry, draft.domain.frame().space > 0);
      quantity.name += value.is_complex() ? part_suffixes.at(i) : "";
      quantity.tolerance = tolerance_in(stated).value_or(quantity.tolerance);
      draft.stated.quantities.push_back({std::move(quantity), entry.where});
    }
  }
}

} // namespace pwnn
