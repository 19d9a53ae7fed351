#pragma once

#include "pwnn/plugins.hpp"
#include "pwnn/recipe.hpp"
#include "support/refusal.hpp"
#include "support/text.hpp"

#include <string>
#include <vector>

namespace pwnn::test {

inline Registry& shipped() {
  static Registry registry = make_registry({.shipped_only = true});
  return registry;
}

/// A small valid recipe of 9 lines, for tests to add to and to override.
inline const std::string rod = R"([domain]
box = [[0, 1]]

[problem]
unknowns = ["u"]
equations = ["-laplace(u) = 1"]

[conditions]
boundary = "u = 0"
)";

inline Variant read(const std::string& text, const std::vector<std::string>& assignments = {},
                    const std::filesystem::path& path = "r.toml") {
  return Recipe::parse(text, path, {assignments}).variant(0, shipped());
}

inline std::string fault(const std::string& text, const std::vector<std::string>& assignments = {},
                         const std::filesystem::path& path = "r.toml") {
  return refusal([&] { read(text, assignments, path); });
}

/// An expression of the problem at one point, with formulas for its fields.
inline double value_at(const Problem& problem, const Expr& e, const std::vector<std::string>& fields,
                       const std::vector<double>& point) {
  const Frame frame = problem.domain.frame();
  Vector formulas;
  for (const std::string& text : fields) {
    formulas.push_back(parse_in_model(text, problem.names(), frame).at(0));
  }
  const Points points{static_cast<int>(point.size()), point};
  return evaluate({substitute_fields(e, formulas, {})}, points, frame.axes()).values.at(0);
}

/// The key whose condition holds on the part with that name.
inline std::string key_on(const Problem& problem, const std::string& part) {
  for (const BoundaryCondition& condition : problem.conditions) {
    for (const int index : condition.parts) {
      for (const std::string& name : problem.domain.parts()[index].names) {
        if (name == part) {
          return condition.name;
        }
      }
    }
  }
  return "none";
}

} // namespace pwnn::test
