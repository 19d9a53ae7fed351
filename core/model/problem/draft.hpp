#pragma once

#include "model/problem/symbols.hpp"
#include "pwnn/reference.hpp"

#include <map>
#include <optional>
#include <string>
#include <vector>

namespace pwnn {

/// Something that was stated, and where.
template <class T> struct Stated {
  T value;
  Location where = {};
};

template <class T> std::vector<T> values_of(const std::vector<Stated<T>>& list) {
  std::vector<T> values;
  values.reserve(list.size());
  for (const Stated<T>& item : list) {
    values.push_back(item.value);
  }
  return values;
}

using StatedEquations = std::vector<Stated<Equation>>;

struct StatedCondition {
  std::string key;
  StatedEquations equations = {}; ///< None means "free".
  Location where = {};
};

/// What a recipe can state in place of a plugin's defaults.
struct Statements {
  std::vector<StatedCondition> conditions;
  std::optional<StatedEquations> initial; ///< Present but empty means "free".
  std::optional<StatedEquations> final;
  std::optional<std::vector<Stated<Constraint>>> constraints;
  std::optional<Stated<Expr>> energy;
  std::vector<Measurements> data;
  std::vector<Stated<DerivedQuantity>> quantities;
  Reference solution;
};

/// A problem while it is being stated.
struct Draft {
  explicit Draft(const Domain& on) : domain(on), symbols(on) {}

  Domain domain;
  Symbols symbols;
  StatedEquations equations;
  Statements stated;
  Statements defaults;           ///< A plugin's.
  bool on_default_domain = true; ///< The plugin's own, up to an earlier end of time.
  bool in_plugin = false;
  bool conditions_follow = false;
  bool manufacture = false;
  std::optional<Spectrum> spectrum;

  Location where;                         ///< Of the problem as a whole.
  Location conditions_where;              ///< Of the conditions as a whole.
  std::map<std::string, Location> quoted; ///< Where the texts of a plugin's expression options stand.
};

/// The list that a key of [conditions] stands for, if it names an end of time. A part called "final" keeps its name.
std::optional<StatedEquations>* conditions_in_time(Draft& draft, const std::string& key);

/// Settles defaults and overrides, derives what is to be derived, and checks the result.
Problem assemble(const Draft& draft);

/// A plugin's quantities that no stated one replaces, then the stated ones.
std::vector<Stated<DerivedQuantity>> quantities_in_force(const Draft& draft);

/// Gives each part of the boundary its condition. With `fallback`, parts that no key names get those equations.
std::vector<BoundaryCondition> assign_conditions(const Draft& draft, const std::vector<Equation>& fallback);

/// Throws InputError for the first statement that makes no sense where it stands.
void check_statements(const Draft& draft);
/// Throws InputError if something is missing from the problem as a whole.
void check_complete(const Problem& problem, const Draft& draft);

} // namespace pwnn
