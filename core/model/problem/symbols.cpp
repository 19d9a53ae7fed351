#include "model/problem/symbols.hpp"

#include "base/limits.hpp"
#include "base/wording.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace pwnn {
namespace {

// Bounds are honoured by a transform that never reaches them, so the guess lies strictly between.
void check_bounds(const Inferred& quantity, const Location& where) {
  const std::string subject = "the guess for " + in_quotes(quantity.name);
  if (!std::isfinite(quantity.guess)) {
    refuse(where, subject + " must be finite");
  }
  if (quantity.minimum && !(quantity.guess > *quantity.minimum)) {
    refuse(where, subject + ", " + rounded(quantity.guess) + ", must be above its min, " + rounded(*quantity.minimum));
  }
  if (quantity.maximum && !(quantity.guess < *quantity.maximum)) {
    refuse(where, subject + ", " + rounded(quantity.guess) + ", must be below its max, " + rounded(*quantity.maximum));
  }
}

} // namespace

Symbols::Symbols(const Domain& domain) : domain_(domain), scope_{domain.frame()}, remote_(scope_, domain_) {
  scope_.resolve = [this](const std::string& name) { return find(name); };
  const std::vector<std::string>& axes = domain_.axis_names();
  for (std::size_t axis = 0; axis < axes.size(); ++axis) {
    add(axes[axis], {Role::Axis, static_cast<int>(axis), {}});
  }
}

void Symbols::add(const std::string& name, Symbol symbol) {
  static const std::array<std::string, 5> roles = {"a coordinate or parameter", "an unknown", "an inferred field",
                                                   "an inferred scalar", "defined"};
  if (!is_identifier(name)) {
    refuse(symbol.where, in_quotes(name) + " cannot be a name: use letters, digits and _, and start with a letter");
  }
  if (const auto earlier = symbols_.find(name); earlier != symbols_.end()) {
    const Symbol& other = earlier->second;
    refuse(symbol.where.file.empty() ? other.where : symbol.where,
           in_quotes(name) + " is already " + roles.at(static_cast<std::size_t>(other.role)) +
               (other.where.line > 0 ? " (line " + std::to_string(other.where.line) + ")" : "") +
               "; one name cannot have two meanings");
  }
  symbols_.emplace(name, std::move(symbol));
  scope_.names.push_back(name);
}

Expr Symbols::add_unknown(const std::string& name, const Location& where) {
  if (fields_numbered_) {
    refuse(where, "declare the unknown " + in_quotes(name) + " before any inferred field is used");
  }
  const auto index = static_cast<int>(unknowns_.size());
  add(name, {Role::Unknown, index, where});
  unknowns_.push_back(name);
  return field(index, scope_.frame);
}

Complex Symbols::add_complex_unknown(const std::string& name, const Location& where) {
  const Expr real = add_unknown(name + part_suffixes[0], where);
  Complex both(real, add_unknown(name + part_suffixes[1], where));
  define({name, where, [both](const Scope& /*scope*/) { return both; }});
  return both;
}

void Symbols::add_inferred(Inferred quantity, bool is_field, const Location& where) {
  check_bounds(quantity, where);
  if (!is_field && !quantity.axes.empty()) {
    refuse(where, in_quotes(quantity.name) + " is a number, and depends on no axis; add field = true");
  }
  std::ranges::sort(quantity.axes);
  if (std::ranges::adjacent_find(quantity.axes) != quantity.axes.end() ||
      std::ranges::any_of(quantity.axes, [&](int axis) { return axis < 0 || axis >= scope_.frame.axes(); })) {
    refuse(where, in_quotes(quantity.name) + " must depend on distinct axes among " + joined(domain_.axis_names()));
  }
  std::vector<Inferred>& list = is_field ? inferred_fields_ : inferred_scalars_;
  add(quantity.name, {is_field ? Role::InferredField : Role::InferredScalar, static_cast<int>(list.size()), where});
  list.push_back(quantity);
}

void Symbols::define(Definition definition) {
  add(definition.name, {Role::Defined, 0, std::move(definition.where), std::move(definition.evaluate)});
}

std::optional<Quantity> Symbols::find(const std::string& name) {
  const auto found = symbols_.find(name);
  if (found == symbols_.end()) {
    return std::nullopt;
  }
  Symbol& symbol = found->second;
  switch (symbol.role) {
  case Role::Axis:
    return coordinate(symbol.index, scope_.frame);
  case Role::Unknown:
    return field(symbol.index, scope_.frame);
  case Role::InferredField:
    fields_numbered_ = true;
    return field(static_cast<int>(unknowns_.size()) + symbol.index, scope_.frame);
  case Role::InferredScalar:
    return scalar(symbol.index).in(scope_.frame);
  case Role::Defined:
    break;
  }
  return symbol.value ? *symbol.value : work_out(name, symbol);
}

Quantity Symbols::work_out(const std::string& name, Symbol& symbol) {
  if (const auto start = std::find(pending_.begin(), pending_.end(), name); start != pending_.end()) {
    refuse(symbol.where, "the definitions form a cycle: " + joined({start, pending_.end()}, " -> ") + " -> " + name);
  }
  if (pending_.size() >= limits::definition_depth) {
    refuse(symbol.where, "definitions are nested more than " + std::to_string(limits::definition_depth) + " deep");
  }
  pending_.push_back(name);
  try {
    symbol.value = symbol.evaluate(scope_);
  } catch (...) {
    pending_.pop_back();
    throw;
  }
  pending_.pop_back();
  return *symbol.value;
}

Location Symbols::where(const std::string& name) const {
  const auto found = symbols_.find(name);
  return found == symbols_.end() ? Location{} : found->second.where;
}

Names Symbols::names() const {
  return Problem{domain_, unknowns_, inferred_fields_, inferred_scalars_}.names();
}

} // namespace pwnn
