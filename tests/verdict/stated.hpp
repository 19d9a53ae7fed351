#pragma once

#include "patches/posed.hpp"

namespace pwnn::test {

/// The rod with these changes, on patches, and with steps enough for a march.
inline Solved solved_rod(const Assignments& assignments) {
  return {rod, Assignments{"network.type=patches", "run.steps=20000", "run.tolerance=1e-4"} + assignments};
}

/// One unknown u without space.
inline Solved solved_ode(const std::string& equation, const std::string& initial, const std::string& time,
                         const Assignments& more = {}) {
  return solved_rod(Assignments{"domain.box=", "domain.time=" + time, "problem.equations=" + equation,
                                "conditions.boundary=", "conditions.initial=" + initial} +
                    more);
}

inline const QuantityValue& quantity_of(const Solved& solved, const std::string& name) {
  const auto& all = solved.solution.quantities;
  const auto found = std::ranges::find_if(all, [&](const auto& own) { return own.name == name; });
  REQUIRE(found != all.end());
  return *found;
}

/// The run has converged, and the quantity is right to this share and within ten of its stated errors.
inline void check_quantity(const Solved& solved, const std::string& name, double exact, double share) {
  INFO(name, ": ", solved.solution.reason);
  CHECK(solved.solution.status == Status::Converged);
  const double miss = std::abs(quantity_of(solved, name).value - exact);
  CHECK(miss < share * std::abs(exact));
  CHECK(miss < 10 * quantity_of(solved, name).estimated_error + 1e-12 * std::abs(exact));
}

} // namespace pwnn::test
