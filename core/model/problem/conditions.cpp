#include "model/problem/draft.hpp"

#include "base/wording.hpp"
#include "model/problem/parts.hpp"

#include <algorithm>
#include <map>

namespace pwnn {
namespace {

const StatedCondition* under_key(const Statements& statements, const std::string& key) {
  for (const StatedCondition& condition : statements.conditions) {
    if (condition.key == key) {
      return &condition;
    }
  }
  return nullptr;
}

const StatedCondition* most_specific(const Statements& statements, const BoundaryPart& part) {
  for (const std::string& name : part.names) {
    if (const StatedCondition* condition = under_key(statements, name)) {
      return condition;
    }
  }
  return under_key(statements, "boundary");
}

void add_once(std::vector<std::string>& names, const std::string& name) {
  if (std::find(names.begin(), names.end(), name) == names.end()) {
    names.push_back(name);
  }
}

std::vector<std::string> valid_keys(const Domain& domain) {
  std::vector<std::string> keys = part_names(domain);
  if (domain.frame().time) {
    keys.insert(keys.begin() + 1, {"initial", "final"});
  }
  return keys;
}

void check_key(const StatedCondition& condition, const Domain& domain, const std::vector<std::string>& keys) {
  const std::string& key = condition.key;
  const bool is_named = std::ranges::count(keys, key) > 0;
  if (!is_named && (key == "terminal" || key == "end" || key == "t_max")) {
    refuse(condition.where, "a condition at the end of time is called 'final', not " + in_quotes(key));
  }
  if (domain.parts().empty() && !condition.equations.empty()) {
    refuse(condition.where, in_quotes(key) + " applies nowhere: " + why_no_boundary(domain));
  }
  if (is_named) {
    return;
  }
  if (const int axis = periodic_face(domain, key); axis >= 0) {
    refuse(condition.where,
           in_quotes(key) + " takes no condition: the domain is periodic in " + domain.axis_names()[axis]);
  }
  refuse(condition.where, "no part of the boundary is called " + in_quotes(key) + suggestion(key, keys));
}

// Two groups of a mesh can name the same faces, and then one of their conditions would be ignored.
void check_not_hidden(const StatedCondition& condition, const Draft& draft) {
  const StatedCondition* winner = nullptr;
  for (const BoundaryPart& part : draft.domain.parts()) {
    if (std::find(part.names.begin(), part.names.end(), condition.key) != part.names.end()) {
      winner = most_specific(draft.stated, part);
      if (winner == &condition) {
        return;
      }
    }
  }
  if (winner != nullptr) {
    refuse(condition.where, in_quotes(condition.key) + " applies nowhere: its parts all go to other keys, such as " +
                                in_quotes(winner->key) + "; give one key a list of equations");
  }
}

} // namespace

std::vector<BoundaryCondition> assign_conditions(const Draft& draft, const std::vector<Equation>& fallback) {
  const std::vector<std::string> keys = valid_keys(draft.domain);
  for (const StatedCondition& condition : draft.stated.conditions) {
    check_key(condition, draft.domain, keys);
    check_not_hidden(condition, draft);
  }
  std::vector<BoundaryCondition> conditions;
  std::map<const StatedCondition*, std::size_t> positions;
  std::vector<std::string> missing;
  for (int index = 0; index < std::ssize(draft.domain.parts()); ++index) {
    const BoundaryPart& part = draft.domain.parts()[index];
    const StatedCondition* stated = most_specific(draft.stated, part);
    stated = stated != nullptr ? stated : most_specific(draft.defaults, part);
    if (stated == nullptr && fallback.empty()) {
      add_once(missing, in_quotes(part.names.front()));
    }
    const auto [position, is_new] = positions.emplace(stated, conditions.size());
    if (is_new && stated == nullptr) {
      conditions.push_back({"boundary", {}, fallback});
    } else if (is_new) {
      conditions.push_back({stated->key, {}, values_of(stated->equations)});
    }
    conditions[position->second].parts.push_back(index);
  }
  if (!missing.empty()) {
    refuse(draft.conditions_where, "no condition on " + joined(missing) +
                                       "; give an equation under [conditions], or \"free\" if none is meant. The key "
                                       "`boundary` takes every part that no other key names");
  }
  return conditions;
}

std::optional<StatedEquations>* conditions_in_time(Draft& draft, const std::string& key) {
  const bool is_final = key == "final" && std::ranges::count(part_names(draft.domain), key) == 0;
  return key == "initial" ? &draft.stated.initial : is_final ? &draft.stated.final : nullptr;
}

} // namespace pwnn
