#pragma once

#include "solve/solved.hpp"

#include <doctest/doctest.h>

namespace pwnn::test {

using Assignments = std::vector<std::string>;

inline Assignments operator+(Assignments first, const Assignments& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

/// The rod of `recipes.hpp` on the unit square.
inline const Assignments in_square = {"domain.box=[[0, 1], [0, 1]]"};

/// On a formula of these shapes and `square`.
inline Assignments in_shape(const std::string& shape, const std::string& shapes) {
  return {"domain.box=", "domain.shape=" + shape, "shapes={square={box=[[0, 1], [0, 1]]}, " + shapes + "}"};
}

/// With the right sides that make this the solution.
inline Assignments manufactured(const std::string& u) {
  return {"problem.manufacture=true", "exact.u=" + u};
}

/// The rod with these changes, on patches. Its budget is in steps, and it stops at the tolerance.
inline Variant posed(const Assignments& assignments, const std::filesystem::path& path = "r.toml") {
  return read(rod, Assignments{"network.type=patches", "run.steps=60", "run.tolerance=1e-5"} + assignments, path);
}

/// The run has converged, and rightly so.
inline void check_converged(const Solved& solved, const std::string& exact, const std::string& field = "u") {
  INFO(field, " = ", exact, ": ", solved.solution.reason);
  CHECK(solved.solution.status == Status::Converged);
  CHECK(solved.error(field, exact) < solved.variant.methods.front().limits.number("tolerance"));
}

inline void check_manufactured(const Assignments& assignments, const std::string& u) {
  check_converged(Solved(posed(manufactured(u) + assignments)), u);
}

} // namespace pwnn::test
